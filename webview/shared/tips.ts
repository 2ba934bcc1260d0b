const DELAY = 300;
const GAP = 6;

/** Shows the `data-tip` text of whatever is pointed at or has the keyboard's focus, as the editor's hovers do. */
export function showTips(): void {
  const tip = document.body.appendChild(document.createElement('div'));
  tip.className = 'tip';
  tip.role = 'tooltip';
  tip.hidden = true;
  let timer: ReturnType<typeof setTimeout> | undefined;

  const hide = (): void => {
    clearTimeout(timer);
    tip.hidden = true;
  };

  const show = (owner: HTMLElement, pointerX?: number): void => {
    if (!owner.isConnected) return;
    tip.textContent = owner.dataset.tip ?? '';
    tip.hidden = false;
    const box = owner.getBoundingClientRect();
    const centred = (pointerX ?? box.left + box.width / 2) - tip.offsetWidth / 2;
    const fitsBelow = box.bottom + GAP + tip.offsetHeight < window.innerHeight;
    tip.style.left = `${Math.max(GAP, Math.min(centred, window.innerWidth - tip.offsetWidth - GAP))}px`;
    tip.style.top = `${fitsBelow ? box.bottom + GAP : Math.max(0, box.top - GAP - tip.offsetHeight)}px`;
  };

  const showSoon = (target: EventTarget | null, pointerX?: number): void => {
    const delay = tip.hidden ? DELAY : 0;
    hide();
    const owner = target instanceof Element ? target.closest<HTMLElement>('[data-tip]') : null;
    if (owner) timer = setTimeout(show, delay, owner, pointerX);
  };

  document.addEventListener('pointerover', (event) => showSoon(event.target, event.clientX));
  document.addEventListener('focusin', ({ target }) => {
    if (target instanceof Element && target.matches(':focus-visible')) showSoon(target);
  });
  for (const type of ['pointerdown', 'keydown', 'wheel', 'focusout']) document.addEventListener(type, hide, true);
  document.documentElement.addEventListener('pointerleave', hide);
}
