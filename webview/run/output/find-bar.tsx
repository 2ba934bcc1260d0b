import type { VNode } from 'preact';
import { useEffect, useLayoutEffect, useRef, useState } from 'preact/hooks';
import type { LogSource, Match, Query, ResultOf, RunRequests } from '../../contract';
import { IconButton } from '../../shared/controls';
import { page } from '../page';
import { highlightInView } from './highlights';
import type { LogWindow } from './log-window';

const TYPING_PAUSE = 150;

type Matches = ResultOf<RunRequests['log/matches']>;
type Status = { searched: number } | { match: Match | null } | null;

/** Kept while the page lives, so that the same words can be looked for in another stream or attempt. */
let lastQuery: Query = { text: '', matchCase: false };

function describe(status: Status, matches: Matches | null): string {
  if (!status) return '';
  if ('searched' in status) return `Searching ${Math.floor(status.searched * 100)}%`;
  if (!status.match) return 'No results';
  if (!matches) return 'Counting…';
  const number = matches.offsets.indexOf(status.match.offset) + 1;
  return `${number || '?'} of ${matches.offsets.length}${matches.complete ? '' : '+'}`;
}

export function FindBar({ log, source, onClose }: { log: LogWindow; source: LogSource; onClose: () => void }): VNode {
  const [query, setQuery] = useState(lastQuery);
  const [status, setStatus] = useState<Status>(null);
  const [matches, setMatches] = useState<Matches | null>(null);
  const input = useRef<HTMLInputElement>(null);
  const search = useRef<AbortController>(null);
  const typing = useRef<ReturnType<typeof setTimeout>>(undefined);
  const match = status && 'match' in status ? status.match : null;

  const stop = (): void => {
    clearTimeout(typing.current);
    search.current?.abort();
  };

  const find = async (from: number, backwards: boolean, known: Matches | null): Promise<void> => {
    stop();
    const { signal } = (search.current = new AbortController());
    const found = await page.request('log/find', { source, query, from, backwards }, signal);
    setStatus({ match: found });
    if (!found) return log.screen.unmark();
    log.reveal(found);
    const counted = known && (!known.complete || known.offsets.includes(found.offset));
    if (!counted) setMatches(await page.request('log/matches', { source, query }, signal));
  };

  // The newest match is the likeliest to matter, unless the user has gone elsewhere in the log.
  const findFirst = (): void => {
    const { start, end, hasLater } = log.position;
    if (match) find(match.offset, false, null).catch(page.report);
    else find(hasLater ? start : end, !hasLater, null).catch(page.report);
  };
  const step = (backwards: boolean): void => {
    if (match) find(match.offset + (backwards ? 0 : match.length), backwards, matches).catch(page.report);
    else if (query.text) findFirst();
  };

  useLayoutEffect(() => {
    // It also appears anew with another tab or attempt, and must then leave the keyboard where it is.
    if (!document.activeElement?.closest('.tab-bar')) input.current?.select();
  }, []);
  useLayoutEffect(() => (query.text ? highlightInView(log.screen.terminal, query) : undefined), [query]);
  useEffect(
    () => page.on('searched', ({ fraction }) => search.current?.signal.aborted || setStatus({ searched: fraction })),
    [],
  );
  useLayoutEffect(() => {
    lastQuery = query;
    setStatus(null);
    setMatches(null);
    if (query.text) typing.current = setTimeout(findFirst, TYPING_PAUSE);
    return () => {
      stop();
      log.screen.unmark();
    };
  }, [query]);

  const onKeyDown = (event: KeyboardEvent): void => {
    if (event.key === 'Escape') onClose();
    else if (event.key === 'F3' || (event.key === 'Enter' && event.target === input.current)) step(event.shiftKey);
    else return;
    event.preventDefault();
    event.stopPropagation();
  };

  return (
    <div class="find row" role="search" onKeyDown={onKeyDown}>
      <div class="field grow">
        <input
          ref={input}
          aria-label="Find in the whole log"
          placeholder="Find in the whole log"
          maxLength={500}
          spellcheck={false}
          value={query.text}
          onInput={(event) => setQuery({ ...query, text: event.currentTarget.value })}
        />
        <IconButton
          icon="case-sensitive"
          label="Match Case"
          pressed={query.matchCase}
          onClick={() => setQuery({ ...query, matchCase: !query.matchCase })}
        />
      </div>
      <span class={`count ${status && 'match' in status && !match ? 'none' : ''}`} role="status">
        {describe(status, matches)}
      </span>
      <IconButton
        icon="arrow-up"
        label="Previous Match"
        shortcut="Shift+Enter"
        disabled={!query.text}
        onClick={() => step(true)}
      />
      <IconButton
        icon="arrow-down"
        label="Next Match"
        shortcut="Enter"
        disabled={!query.text}
        onClick={() => step(false)}
      />
      <IconButton icon="close" label="Close" shortcut="Escape" onClick={onClose} />
    </div>
  );
}
