import { WebLinksAddon } from '@xterm/addon-web-links';
import type { IBuffer, IBufferCellPosition, ILink, Terminal } from '@xterm/xterm';
import { page } from '../page';
import { readRows } from './cells';
import { findFilePlaces } from './file-places';

/** How far a wrapped line is followed each way. It keeps a hover quick on a line of megabytes. */
const WRAPPED_ROWS = 4;
const MOST_LINKS = 50;

const fromOne = ({ x, y }: IBufferCellPosition): IBufferCellPosition => ({ x: x + 1, y: y + 1 });

/** The line that a row belongs to. */
function lineAround(buffer: IBuffer, row: number): ReturnType<typeof readRows> {
  let first = row;
  let last = row;
  while (row - first < WRAPPED_ROWS && buffer.getLine(first)?.isWrapped) first--;
  while (last - row < WRAPPED_ROWS && buffer.getLine(last + 1)?.isWrapped) last++;
  return readRows(buffer, first, last);
}

async function fileLinks(buffer: IBuffer, row: number): Promise<ILink[]> {
  const { text, cells } = lineAround(buffer, row);
  const places = findFilePlaces(text).slice(0, MOST_LINKS);
  if (places.length === 0) return [];
  const existing = await page.request('link/existing', { paths: places.map(({ path }) => path) });
  return places.flatMap(({ index, length, ...place }) => {
    const [start, end] = [cells[index], cells[index + length - 1]];
    if (!start || !end || !existing.includes(place.path)) return [];
    const range = { start: fromOne(start), end: fromOne(end) };
    return { range, text: place.path, activate: () => page.send('link/openFile', place) };
  });
}

export function addLinks(terminal: Terminal): void {
  const openUrl = (_: MouseEvent, url: string): void => page.send('link/openUrl', { url });
  terminal.loadAddon(new WebLinksAddon(openUrl));
  terminal.options.linkHandler = {
    allowNonHttpProtocols: false,
    activate: openUrl,
    // An OSC 8 link can say anything, so its real address is shown.
    hover: (_, url) => terminal.element?.setAttribute('title', url),
    leave: () => terminal.element?.removeAttribute('title'),
  };
  terminal.registerLinkProvider({
    provideLinks(row, provide) {
      fileLinks(terminal.buffer.active, row - 1).then(provide, () => provide(undefined));
    },
  });
}
