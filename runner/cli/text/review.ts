import { diffArrays } from 'diff';
import { specLines } from '../../language';
import type { JobSpec, PendingApproval } from '../../protocol';
import type { Colours } from './style';
import { visible, visibleLines } from './visible';

/** Each definition in full, never cut short, with what has changed since it was last approved. */
export function reviewLines(pending: PendingApproval[], { bold, dim, green, red }: Colours): string[] {
  return pending.flatMap(({ job, file, line, spec, previous }) => {
    const parts = diffArrays(linesOf(previous ?? spec), linesOf(spec));
    const changed = parts.some(({ added, removed }) => added || removed);
    const kind = !previous ? 'new' : changed ? 'changed' : 'unchanged';
    const body = parts.flatMap(({ value, added, removed }) =>
      value.map((text) => (added ? green(`+ ${text}`) : removed ? red(`- ${text}`) : `  ${text}`)),
    );
    return [`${bold(visible(job))}  ${dim(`${kind}, ${visible(file)}:${line}`)}`, ...body, ''];
  });
}

const linesOf = (spec: JobSpec): string[] => specLines(spec).flatMap(visibleLines);
