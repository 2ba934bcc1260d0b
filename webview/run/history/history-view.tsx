import type { VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import type { Run, RunState } from '../../../runner/protocol';
import type { HistoryEntry } from '../../contract';
import { formatCount, formatElapsed } from '../../shared/format';
import { useLoaded, useNow } from '../../shared/hooks';
import { durationOf, STATE_NAMES } from '../../shared/outcome';
import { page } from '../page';
import { Chart } from './chart';
import './history.css';
import { durationScale, numberScale } from './scale';

interface Props {
  entries: HistoryEntry[];
  current: string;
}

export function HistoryView({ run }: { run: Run }): VNode | null {
  const [changes, setChanges] = useState(0);
  useEffect(() => page.on('history', () => setChanges((count) => count + 1)), []);
  const entries = useLoaded((signal) => page.request('history/list', {}, signal), page.report, [changes]);
  if (!entries) return null;
  return (
    <div class="scroller">
      <Durations entries={entries} current={run.id} />
      <Numbers entries={entries} current={run.id} />
    </div>
  );
}

function Durations({ entries, current }: Props): VNode {
  const now = useNow(entries.some(({ run }) => run.state === 'running') ? 1000 : null);
  const points = entries.map(({ run }) => ({ run, value: durationOf(run, now) }));
  const done = points.flatMap(({ run, value }) => (run.state === 'done' ? (value ?? []) : [])).sort((a, b) => a - b);
  const median = ((done[Math.floor((done.length - 1) / 2)] ?? 0) + (done[Math.floor(done.length / 2)] ?? 0)) / 2;
  const states = (Object.keys(STATE_NAMES) as RunState[])
    .map((state) => ({ state, count: entries.filter(({ run }) => run.state === state).length }))
    .filter(({ count }) => count > 0);
  return (
    <section>
      <div class="row wrap">
        <h2>Duration</h2>
        <span class="muted">
          {entries.length > 1 ? `Latest ${formatCount(entries.length, 'run')}` : 'The only run so far'}
          {done.length > 1 && `, typically ${formatElapsed(median)}`}
        </span>
        <ul class="legend">
          {states.map(({ state, count }) => (
            <li key={state} class={state}>
              <span class="swatch" />
              {`${count} ${state}`}
            </li>
          ))}
        </ul>
      </div>
      <Chart
        label="Duration of each run"
        shape="bars"
        scale={durationScale(points.map(({ value }) => value ?? 0))}
        format={formatElapsed}
        {...{ points, current }}
      />
    </section>
  );
}

function formatNumber(value: number): string {
  const size = Math.abs(value);
  const notation = size >= 1e9 || (size > 0 && size < 1e-4) ? 'scientific' : 'standard';
  return value.toLocaleString(undefined, { notation, maximumSignificantDigits: 9 });
}

function Numbers({ entries, current }: Props): VNode {
  const names = [...new Set(entries.toReversed().flatMap(({ numbers }) => numbers.map(([name]) => name)))];
  const [chosen, choose] = useState('');
  const name = names.includes(chosen) ? chosen : names[0];
  const points = entries.map(({ run, numbers }) => ({
    run,
    value: numbers.find(([key]) => key === name)?.[1] ?? null,
  }));
  return (
    <section>
      <div class="row">
        <h2>Results</h2>
        {name !== undefined && (
          <select aria-label="Number to chart" value={name} onChange={(event) => choose(event.currentTarget.value)}>
            {names.map((option) => (
              <option value={option}>{option}</option>
            ))}
          </select>
        )}
      </div>
      {name === undefined ? (
        <p class="muted">Numbers in this job's results are charted here from run to run. There are none yet.</p>
      ) : (
        <Chart
          label={`${name} of each run`}
          shape="line"
          scale={numberScale(points.flatMap(({ value }) => value ?? []))}
          format={formatNumber}
          {...{ points, current }}
        />
      )}
    </section>
  );
}
