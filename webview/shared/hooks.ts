import type { RefObject } from 'preact';
import { useEffect, useLayoutEffect, useRef, useState } from 'preact/hooks';

/** The time, renewed every `interval` milliseconds unless that is null. */
export function useNow(interval: number | null): number {
  const [, setTicks] = useState(0);
  useEffect(() => {
    if (interval === null) return;
    const timer = setInterval(() => setTicks((ticks) => ticks + 1), interval);
    return () => clearInterval(timer);
  }, [interval]);
  return Date.now();
}

/** What `load` last gave, or undefined before that. It runs again when an input changes, cancelling the run before. */
export function useLoaded<T>(
  load: (signal: AbortSignal) => Promise<T>,
  onFailure: (error: unknown) => void,
  inputs: unknown[],
): T | undefined {
  const [loaded, setLoaded] = useState<T>();
  useEffect(() => {
    const controller = new AbortController();
    load(controller.signal).then(setLoaded, onFailure);
    return () => controller.abort();
  }, inputs);
  return loaded;
}

export function useWidth<E extends HTMLElement>(): [RefObject<E | null>, number] {
  const element = useRef<E>(null);
  const [width, setWidth] = useState(0);
  useLayoutEffect(() => {
    const observer = new ResizeObserver(([entry]) => setWidth((known) => entry?.contentRect.width || known));
    if (element.current) observer.observe(element.current);
    return () => observer.disconnect();
  }, []);
  return [element, width];
}
