import type { VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import type { Span, Timeline } from '../contract';
import { Choice, Empty, Failure, Notice } from '../shared/controls';
import { formatCount, formatMoment } from '../shared/format';
import { useWidth } from '../shared/hooks';
import { Lanes } from './lanes';
import { page } from './page';

const SPANS: [Span, string][] = [
  ['hour', 'Hour'],
  ['day', 'Day'],
  ['week', 'Week'],
];

/** Runs that start within about this many pixels of each other are drawn as one stretch. */
const COLUMN_WIDTH = 6;
/** After a load, the next waits this many times as long as it took, so that a busy workspace costs the runner little. */
const REST_FACTOR = 5;
const SHORTEST_REST = 500;

/** Loads the timeline, and again whenever it is stale. */
function useTimeline(span: Span, columns: number): Timeline | undefined {
  const [timeline, setTimeline] = useState<Timeline>();
  useEffect(() => {
    if (columns === 0) return;
    const ended = new AbortController();
    let stale = true;
    let loading = false;
    const load = async (): Promise<void> => {
      stale = true;
      if (loading) return;
      for (loading = true; stale && !ended.signal.aborted;) {
        stale = false;
        const began = performance.now();
        await page.request('timeline/load', { span, columns }, ended.signal).then(setTimeline, page.report);
        await new Promise((wake) => setTimeout(wake, SHORTEST_REST + REST_FACTOR * (performance.now() - began)));
      }
      loading = false;
    };
    const stop = page.on('stale', () => void load());
    void load();
    return () => {
      stop();
      ended.abort();
    };
  }, [span, columns]);
  return timeline;
}

export function TimelinePage(): VNode {
  const [span, setSpan] = useState(page.state.span ?? 'day');
  const [filter, setFilter] = useState('');
  const [frame, width] = useWidth<HTMLElement>();
  const labelWidth = Math.round(Math.min(200, width * 0.28));
  // In steps, so that dragging the editor's edge does not load at every pixel.
  const timeline = useTimeline(span, Math.min(2000, Math.ceil((width - labelWidth) / COLUMN_WIDTH / 20) * 20));
  const lanes = timeline?.lanes.filter(({ job }) => job.toLowerCase().includes(filter.toLowerCase())) ?? [];

  const chooseSpan = (chosen: Span): void => {
    setSpan(chosen);
    page.remember({ span: chosen });
  };

  return (
    <>
      <header class="row wrap">
        <h1>Timeline</h1>
        <span class="muted grow clip">The past and the coming {span}</span>
        <div class="field">
          <input
            aria-label="Filter jobs"
            placeholder="Filter jobs"
            onInput={(event) => setFilter(event.currentTarget.value)}
          />
        </div>
        <Choice label="Time span" options={SPANS} value={span} onChange={chooseSpan} />
      </header>
      <Failure of={page} />
      {timeline?.simulatedUntil && (
        <Notice severity="info">
          There are too many runs to simulate past {formatMoment(timeline.simulatedUntil)}. From there, lanes show when
          jobs are due, without overlaps, queueing or dependencies.
        </Notice>
      )}
      <main ref={frame}>
        {!timeline && <Empty icon="loading codicon-modifier-spin">Loading…</Empty>}
        {timeline && lanes.length > 0 && <Lanes {...{ timeline, lanes, labelWidth }} trackWidth={width - labelWidth} />}
        {timeline && lanes.length === 0 && (
          <Empty icon="calendar">
            {filter ? 'No job matches the filter.' : `Nothing ran in the past ${span}, and nothing is scheduled.`}
          </Empty>
        )}
        {timeline && timeline.hiddenLanes > 0 && (
          <p class="more muted">{formatCount(timeline.hiddenLanes, 'more job')} not shown.</p>
        )}
      </main>
      <Legend />
    </>
  );
}

const LEGEND: [look: string, meaning: string][] = [
  ['swatch done', 'Done'],
  ['swatch failed', 'Failed'],
  ['swatch running', 'Running'],
  ['swatch planned', 'Planned'],
  ['swatch skipped', 'Skipped or cancelled'],
  ['wait', 'Queued'],
  ['overlap', 'Overlap'],
  ['codicon codicon-arrow-right', 'Dependency'],
];

const Legend = (): VNode => (
  <ul class="legend" aria-label="Legend">
    {LEGEND.map(([look, meaning]) => (
      <li key={meaning}>
        <span class={look} aria-hidden="true" />
        {meaning}
      </li>
    ))}
  </ul>
);
