import type { IBufferCellPosition, IMarker, Terminal } from '@xterm/xterm';
import type { Query } from '../../contract';
import { readRows } from './cells';

const MOST_HIGHLIGHTS = 300;

/** Gives the cells from one position up to another a class, until the returned markers are disposed of. */
export function decorate(
  terminal: Terminal,
  from: IBufferCellPosition,
  to: IBufferCellPosition,
  look: string,
): IMarker[] {
  const { baseY, cursorY } = terminal.buffer.active;
  const markers: IMarker[] = [];
  for (let y = from.y; y <= to.y; y++) {
    const x = y === from.y ? from.x : 0;
    const width = (y === to.y ? to.x : terminal.cols) - x;
    if (width <= 0) continue;
    const marker = terminal.registerMarker(y - baseY - cursorY);
    terminal.registerDecoration({ marker, x, width })?.onRender((element) => element.classList.add(look));
    markers.push(marker);
  }
  return markers;
}

/** Highlights whatever matches in the rows that are in view, until the returned function is called. */
export function highlightInView(terminal: Terminal, { text, matchCase }: Query): () => void {
  const pattern = new RegExp(text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&'), matchCase ? 'g' : 'gi');
  let markers: IMarker[] = [];
  let frame = 0;

  const clear = (): void => {
    cancelAnimationFrame(frame);
    for (const marker of markers.splice(0)) marker.dispose();
  };
  const draw = (): void => {
    const buffer = terminal.buffer.active;
    const { text: shown, cells } = readRows(buffer, buffer.viewportY, buffer.viewportY + terminal.rows - 1);
    clear();
    markers = [...shown.matchAll(pattern)].slice(0, MOST_HIGHLIGHTS).flatMap(({ 0: found, index }) => {
      const [from, to] = [cells[index], cells[index + found.length]];
      return from && to ? decorate(terminal, from, to, 'other-match') : [];
    });
  };
  const drawSoon = (): void => {
    cancelAnimationFrame(frame);
    frame = requestAnimationFrame(draw);
  };

  const listeners = [terminal.onScroll(drawSoon), terminal.onWriteParsed(drawSoon), terminal.onResize(drawSoon)];
  drawSoon();
  return () => {
    for (const listener of listeners) listener.dispose();
    clear();
  };
}
