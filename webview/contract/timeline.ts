import type { JobState, RunState } from '../../runner/protocol';
import type { Nothing } from './wire';

export type Span = 'hour' | 'day' | 'week';

/** `planned` comes from the simulation. `due` is a trigger's time beyond where the simulation had to stop. */
export type MarkKind = RunState | 'planned' | 'due';

/** A run, or a stretch of like runs too close together to tell apart. Instants are milliseconds. */
export interface Mark {
  /** Unique in the timeline. */
  key: string;
  kind: MarkKind;
  /** The latest run in it that exists, and so has a page. */
  run: string | null;
  /** Null when the runs were not counted. */
  count: number | null;
  start: number;
  end: number;
  /** When it became due, if it then had to wait. */
  queuedAt: number | null;
  /** It ran beside another run of its job, or was skipped or replaced because of one. */
  overlaps: boolean;
  /** Marks that share time are stacked, from row 0. */
  row: number;
  /** Why it ended as it did, or what it waits for. */
  note: string | null;
}

export interface Lane {
  job: string;
  command: string;
  /** What starts it, in the language's words. */
  trigger: string;
  /** Null for a command that was only run once. */
  state: JobState | null;
  hasDefinition: boolean;
  marks: Mark[];
  /** Runs before this instant were too many to load. */
  loadedFrom: number | null;
}

export interface Timeline {
  from: number;
  now: number;
  to: number;
  lanes: Lane[];
  hiddenLanes: number;
  /** The keys of a mark and of one that waited for it. */
  dependencies: [from: string, to: string][];
  /** Where the simulation stopped, if that was before `to`. */
  simulatedUntil: number | null;
}

export interface TimelineRequests {
  /** One span on each side of now. Runs closer than a column are merged. */
  'timeline/load'(params: { span: Span; columns: number }): Timeline;
  'run/open'(params: { run: string }): null;
  'job/open'(params: { job: string }): null;
}

export interface TimelineEvents {
  /** Something has changed: load again. */
  stale: Nothing;
}

export interface TimelinePageState {
  workspace: string;
  span?: Span;
}
