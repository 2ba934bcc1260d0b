// Reading a file again after an edit. Most jobs are as they were, and have at most moved.
import { HOUR } from '../time';
import type { Definition } from './parse';
import type { TextRange } from './problem';
import type { Span } from './report';
import type { Block, CronLine } from './statements';

/** Lines whose statements do not depend on the lines around them. */
export interface Section extends Span {
  /** Of its first line, from 1. */
  line: number;
}

/** The end of a line before one that starts a statement, whatever stands above it. */
const BOUNDARY = /[\r\n](?=(?:job|defaults)[ \t\r\n]|[\d*@]|[a-z_]\w*=)/gi;

export function sectionsOf(text: string): Section[] {
  const sections: Section[] = [];
  for (let start = 0, line = 1; start < text.length;) {
    BOUNDARY.lastIndex = start;
    const end = BOUNDARY.test(text) ? BOUNDARY.lastIndex : text.length;
    const section = { text: text.slice(start, end), start, end, line };
    sections.push(section);
    line += section.text.match(/\r\n?|\n/g)?.length ?? 0;
    start = end;
  }
  return sections;
}

const movedSpan = ({ text, start, end }: Span, by: number): Span => ({ text, start: start + by, end: end + by });
const movedRange = ({ start, end }: TextRange, by: number): TextRange => ({ start: start + by, end: end + by });

function movedStatement(statement: Block | CronLine, by: number, lines: number): Block | CronLine {
  const start = statement.start + by;
  const end = statement.end + by;
  const line = statement.line + lines;
  if (statement.kind === 'cron') {
    const { kind, times, command } = statement;
    return { kind, times: movedSpan(times, by), command: movedSpan(command, by), start, end, line };
  }
  const { kind, keyword, name, damaged } = statement;
  const entries = statement.entries.map((entry) => ({
    name: movedSpan(entry.name, by),
    key: entry.key,
    value: movedSpan(entry.value, by),
    script: entry.script,
    start: entry.start + by,
    end: entry.end + by,
    line: entry.line + lines,
  }));
  return {
    kind,
    keyword: movedSpan(keyword, by),
    entries,
    damaged,
    start,
    end,
    line,
    name: name && movedSpan(name, by),
  };
}

function moved({ name, statement, draft, spec }: Definition, by: number, lines: number): Definition {
  if (by === 0 && lines === 0) return { name, statement, draft, spec };
  const after = draft.after?.map(({ target, state, range }) => ({
    target,
    state,
    range: range && movedRange(range, by),
  }));
  return { name, statement: movedStatement(statement, by, lines), draft: after ? { ...draft, after } : draft, spec };
}

/** The jobs below one section of variables or defaults, by their text. */
interface Scope {
  heading: string;
  jobs: Map<string, { start: number; line: number; definition: Definition }>;
}

/** What a file's flawless jobs came to when it was last read. It is told of the sections in order, from `rewind` on. */
export class KnownSections {
  private earlier: Scope[] = [];
  private scopes: Scope[] = [];
  private since = -Infinity;

  rewind(now: number): void {
    // A trigger that was flawless may have run out by now.
    if (Math.abs(now - this.since) > HOUR) [this.scopes, this.since] = [[], now];
    this.earlier = this.scopes;
    this.scopes = [{ heading: '', jobs: new Map() }];
  }

  /** The section changes what jobs inherit, so those below it are known only for as long as it stays the same. */
  enter({ text }: Section): void {
    if (this.earlier[this.scopes.length]?.heading !== text) this.earlier = [];
    this.scopes.push({ heading: text, jobs: new Map() });
  }

  recall({ text, start, line }: Section): Definition | undefined {
    const known = this.earlier[this.scopes.length - 1]?.jobs.get(text);
    if (!known) return undefined;
    this.scopes.at(-1)?.jobs.set(text, known);
    return moved(known.definition, start - known.start, line - known.line);
  }

  keep({ text, start, line }: Section, definition: Definition): void {
    this.scopes.at(-1)?.jobs.set(text, { start, line, definition: { ...definition } });
  }
}
