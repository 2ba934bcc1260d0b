import type { Timeline } from '../contract';

export const NARROWEST_MARK = 4;
const HALF_MARK_HEIGHT = 8;
/** Between two lanes, arrows closer than this would be a thicket that says no more than a few do. */
const ARROW_SPACING = 20;

/** Where a mark is drawn, in pixels. */
export interface Box {
  left: number;
  right: number;
  middle: number;
}

/** From the end of one mark to the start of another: into its side if there is room, else onto its edge. */
function arrow(source: Box, target: Box): string {
  const edge = Math.sign(target.middle - source.middle) * HALF_MARK_HEIGHT;
  const [fromX, toX] = [source.right - NARROWEST_MARK / 2, target.left + NARROWEST_MARK / 2];
  const start = `M${fromX} ${source.middle + edge}`;
  if (target.left - source.right > 10) return `${start}V${target.middle}H${target.left - 1}`;
  const halfway = (source.middle + target.middle) / 2;
  return `${start}C${fromX} ${halfway} ${toX} ${halfway} ${toX} ${target.middle - edge}`;
}

/** SVG paths for the dependencies whose marks are both drawn. */
export function arrowsBetween(dependencies: Timeline['dependencies'], boxes: Map<string, Box>): string[] {
  const lastAt = new Map<string, number>();
  return dependencies.flatMap(([first, then]) => {
    const [source, target] = [boxes.get(first), boxes.get(then)];
    if (!source || !target) return [];
    const rows = `${source.middle} ${target.middle}`;
    if (Math.abs(target.left - (lastAt.get(rows) ?? Infinity)) < ARROW_SPACING) return [];
    lastAt.set(rows, target.left);
    return arrow(source, target);
  });
}
