import type { RefObject } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';

interface RovingProps<E> {
  ref: RefObject<E | null>;
  onKeyDown: (event: KeyboardEvent) => void;
  onFocusIn: (event: FocusEvent) => void;
}

const itemsIn = (parent: Element | null | undefined): HTMLElement[] => [
  ...(parent?.querySelectorAll<HTMLElement>('[data-item]') ?? []),
];

function nearestTo(item: HTMLElement, candidates: HTMLElement[]): HTMLElement | undefined {
  const { left } = item.getBoundingClientRect();
  const distances = candidates.map((candidate) => Math.abs(candidate.getBoundingClientRect().left - left));
  return candidates[distances.indexOf(Math.min(...distances))];
}

function destination(group: Element, item: HTMLElement, key: string): HTMLElement | undefined {
  const row = item.closest('[data-row]');
  const siblings = itemsIn(row ?? group);
  if (key === 'ArrowLeft') return siblings[siblings.indexOf(item) - 1];
  if (key === 'ArrowRight') return siblings[siblings.indexOf(item) + 1];
  if (key === 'Home') return siblings[0];
  if (key === 'End') return siblings.at(-1);
  if (key === 'ArrowUp') return nearestTo(item, itemsIn(row?.previousElementSibling));
  if (key === 'ArrowDown') return nearestTo(item, itemsIn(row?.nextElementSibling));
  return undefined;
}

/**
 * Makes an element one stop for Tab. The arrow keys move between its `data-item` descendants, which may be grouped
 * in sibling `data-row` elements. Tab arrives at the selected or current item, or else where it last was.
 */
export function useRovingFocus<E extends HTMLElement>(): RovingProps<E> {
  const ref = useRef<E>(null);
  const lastFocused = useRef<EventTarget | null>(null);

  const placeStop = (): void => {
    const items = itemsIn(ref.current);
    const stop =
      items.find((item) => item === document.activeElement) ??
      items.find((item) => item.matches('[aria-selected=true], [aria-checked=true], [aria-current=true]')) ??
      items.find((item) => item === lastFocused.current) ??
      items[0];
    for (const item of items) item.tabIndex = item === stop ? 0 : -1;
  };
  useLayoutEffect(placeStop);

  return {
    ref,
    onFocusIn(event) {
      lastFocused.current = event.target;
      placeStop();
    },
    onKeyDown(event) {
      const next = ref.current && destination(ref.current, event.target as HTMLElement, event.key);
      if (!next) return;
      event.preventDefault();
      next.focus();
      if (next.matches('[role=tab], [role=radio]')) next.click();
    },
  };
}
