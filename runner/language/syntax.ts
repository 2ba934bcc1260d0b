import { ENTRY, readEntry, withPlainSpaces } from './entry';
import { closestKey, keyNamed } from './keys';
import { Lines, type Line } from './lines';
import { closest } from './problem';
import { withoutComment } from './quoting';
import { changeTo, quoted, spanAt, within, type Report } from './report';
import type { Block, CronLine, Statement, Variable } from './statements';

const VARIABLE = /^(export\s+)?([a-z_][\w.-]*)\s*=/i;
const CRON_TIMES = /^(?:@every\s+\S+|@\S*|[\d*?]\S*(?:\s+\S+){0,4})/i;
const CONFLICT_MARK = /^(?:<{7}|={7}|>{7}|\|{7})(?:\s|$)/;

function readVariable(line: Line): Variable | undefined {
  const [head, exported = '', name] = VARIABLE.exec(line.text) ?? [];
  if (!head || !name) return undefined;
  const value = withoutComment(withPlainSpaces(spanAt(line.text.slice(head.length), line.start + head.length)), {
    prose: true,
  });
  const { start, end, number } = line;
  return { kind: 'variable', name: spanAt(name, start + exported.length), value, start, end, line: number };
}

function readCronLine(line: Line): CronLine | undefined {
  const times = CRON_TIMES.exec(line.text)?.[0];
  if (times === undefined) return undefined;
  const { start, end, number } = line;
  const command = within(line, times.length);
  return { kind: 'cron', times: withPlainSpaces(spanAt(times, start)), command, start, end, line: number };
}

function blockAt(line: Line, kind: Block['kind'], damaged: boolean): Block {
  const { start, end, number } = line;
  const keyword = spanAt(/^[^\s:]*/.exec(line.text)?.[0] ?? '', start);
  return { kind, keyword, entries: [], damaged, start, end, line: number };
}

/** `job NAME` or `defaults`. A misspelt keyword still starts a block, so that its keys do not join the job above. */
function readHeading(line: Line, report: Report): Block | undefined {
  const heading = withoutComment(withPlainSpaces(line));
  const [head = '', word = ''] = /^([a-z]+)(?:\s*:|\s|$)/i.exec(heading.text) ?? [];
  const exact = ['job', 'defaults'].includes(word.toLowerCase());
  const kind = exact ? word.toLowerCase() : line.indent === '' && closest(word, ['job', 'defaults']);
  if (kind !== 'job' && kind !== 'defaults') return undefined;

  const block = blockAt(line, kind, !exact);
  const rest = within(heading, head.length, heading.text.endsWith(':') ? -1 : undefined);
  if (!exact) report.suggest(block.keyword, `Unknown word ${quoted(word)}.`, kind);
  else if (head.endsWith(':') || heading.text.endsWith(':'))
    report.warn(heading, 'A heading has no colon.', changeTo(heading, `${word} ${rest.text}`.trim()));
  if (kind === 'job') block.name = rest;
  else if (rest.text !== '') {
    report.error(rest, '"defaults" takes no name. It applies to every job below it.');
    block.damaged = true;
  }
  return block;
}

function refuseInBlock(line: Line, report: Report): void {
  const [head = '', word = ''] = /^([a-z][\w-]*)\s*=?\s*/i.exec(line.text) ?? [];
  const key = keyNamed(word) ?? (head.includes('=') ? undefined : closestKey(word));
  const start = spanAt(head, line.start);
  if (key)
    report.error(line, `Expected a colon, as in "${key.name}: ${key.example}".`, changeTo(start, `${key.name}: `));
  else if (VARIABLE.test(line.text))
    report.error(
      line,
      'In a block, a variable is written "env: NAME=value".',
      changeTo(start, `env: ${head}`, 'Add "env:"'),
    );
  else report.error(line, 'Expected "key: value". A command of several lines goes below "run: |", indented further.');
}

function refuseLine(line: Line, report: Report): void {
  if (line.text.includes('\0')) report.error(line, 'This is not text. Save the file as UTF-8.');
  else if (/^(?:every|at|after|daily|hourly|weekly|monthly)\b/i.test(line.text))
    report.error(line, 'A trigger in words goes into a block: "job NAME", and below it "when:" and "run:", indented.');
  else
    report.error(
      line,
      `Expected "job NAME", "defaults", NAME=value or a crontab line, but found ${quoted(line.text)}.`,
    );
}

/** The statements of a file, in order. A line that fits nowhere is reported, and reading goes on with the next. */
export function* readStatements(text: string, report: Report): Generator<Statement> {
  const lines = new Lines(text);
  // A block may itself be indented, as when it is pasted. Its keys are then those indented further.
  let open: { block: Block; indent: string } | undefined;

  for (let line = lines.take(); line && !report.isFull; line = lines.take()) {
    if (line.text === '' || line.text.startsWith('#')) continue;
    const inside = open !== undefined && line.indent !== '' && line.indent !== open.indent;
    const isKey = keyNamed(ENTRY.exec(line.text)?.[1] ?? '') !== undefined;
    const statement =
      (isKey ? undefined : readHeading(line, report)) ??
      (inside ? undefined : (readVariable(line) ?? readCronLine(line)));
    const conflict = CONFLICT_MARK.test(line.text);

    if (statement || !open || !(inside || isKey || conflict)) {
      if (open) yield open.block;
      open = undefined;
      if (statement?.kind === 'variable' || statement?.kind === 'cron') yield statement;
      else open = { block: statement ?? blockAt(line, 'stray', true), indent: statement ? line.indent : '' };
      if (statement) continue;
      if (isKey) report.error(line, 'This key belongs to no job. Put "job NAME" above it.');
      else if (!conflict) {
        refuseLine(line, report);
        continue;
      }
    }
    if (!open) continue;

    const { block } = open;
    const { errors } = report;
    const entry = readEntry(line, lines);
    if (conflict) report.error(line, 'This is a mark of a merge conflict. Resolve it.');
    else if (!entry) refuseInBlock(line, report);
    else if (!inside && block.kind !== 'stray')
      report.error(
        entry.name,
        'A key is indented below its heading.',
        changeTo(spanAt('', line.start), '  ', 'Indent it'),
      );
    if (entry) block.entries.push(entry);
    block.end = (entry ?? line).end;
    block.damaged ||= report.errors > errors;
  }
  if (open) yield open.block;
}
