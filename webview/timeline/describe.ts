import type { Lane, Mark, MarkKind } from '../contract';
import { formatCount, formatElapsed, formatMoment } from '../shared/format';
import { STATE_NAMES } from '../shared/outcome';

const KIND_NAMES: Record<MarkKind, string> = { ...STATE_NAMES, planned: 'Planned', due: 'Due' };

/** What a mark stands for, as lines of a tooltip. */
export function describeMark(job: string, mark: Mark): string[] {
  const { kind, count, run, start, end, queuedAt } = mark;
  const single = count === 1;
  const what = single ? (run ? ` #${run}` : '') : `, ${count ? formatCount(count, 'run') : 'repeatedly'}`;
  const length = end > start ? `, for ${kind === 'planned' ? 'about ' : ''}${formatElapsed(end - start)}` : '';
  return [
    `${job}${what}: ${KIND_NAMES[kind]}`,
    single ? formatMoment(start) + length : `${formatMoment(start)} to ${formatMoment(end)}`,
    queuedAt !== null && (single ? `Queued for ${formatElapsed(start - queuedAt)}` : 'Queued before starting'),
    mark.overlaps && 'Overlaps another run of this job',
    mark.note,
  ].filter((line) => typeof line === 'string');
}

/** The line under a lane's name. */
export function describeLane({ state, trigger }: Lane): string {
  const standing = state === 'unapproved' ? 'not approved' : state === 'active' ? null : state;
  return [standing, trigger].filter(Boolean).join(' · ');
}
