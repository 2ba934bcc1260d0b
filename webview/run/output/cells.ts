import type { IBuffer, IBufferCellPosition } from '@xterm/xterm';

/** The text of some rows, run together, with the cell of each of its UTF-16 units. Rows and cells count from 0. */
export function readRows(buffer: IBuffer, first: number, last: number): { text: string; cells: IBufferCellPosition[] } {
  let text = '';
  const cells: IBufferCellPosition[] = [];
  for (let y = first; y <= last; y++) {
    const line = buffer.getLine(y);
    for (let x = 0; line && x < line.length; x++) {
      const cell = line.getCell(x);
      if (!cell?.getWidth()) continue;
      text += cell.getChars() || ' ';
      while (cells.length < text.length) cells.push({ x, y });
    }
  }
  return { text, cells };
}
