import picocolors from 'picocolors';
import type { JobState, RunState } from '../../protocol';

export type Paint = (text: string) => string;
export type Colours = Record<'bold' | 'cyan' | 'dim' | 'green' | 'red' | 'yellow', Paint>;

export const wantsColour = (stream: NodeJS.WriteStream): boolean =>
  stream.isTTY === true && !process.env.NO_COLOR && process.env.TERM !== 'dumb';

export const colours = (enabled: boolean): Colours => picocolors.createColors(enabled);

/** For standard output. */
export const { bold, cyan, dim, green, red, yellow } = colours(wantsColour(process.stdout));
export const forErrors = colours(wantsColour(process.stderr));

export const STATE_PAINT: Record<RunState | JobState, Paint> = {
  queued: yellow,
  running: cyan,
  done: green,
  failed: red,
  cancelled: dim,
  skipped: dim,
  active: green,
  paused: yellow,
  unapproved: red,
  finished: dim,
};
