import type { VNode } from 'preact';
import type { Lane, Mark, Timeline } from '../contract';
import { useRovingFocus } from '../shared/roving-focus';
import { arrowsBetween, NARROWEST_MARK, type Box } from './arrows';
import { ticksBetween } from './axis';
import { describeLane, describeMark } from './describe';
import { page } from './page';

const ROW_HEIGHT = 22;
const LANE_PADDING = 10;
const TICK_SPACING = 64;
/** A tick's label gives way to the label of the present moment. */
const NOW_LABEL_ROOM = 46;

interface LanesProps {
  timeline: Timeline;
  lanes: Lane[];
  labelWidth: number;
  trackWidth: number;
}

const px = (length: number): string => `${length}px`;
const heightOf = ({ marks }: Lane): number =>
  2 * LANE_PADDING + ROW_HEIGHT * marks.reduce((rows, { row }) => Math.max(rows, row + 1), 1);

export function Lanes({ timeline, lanes, labelWidth, trackWidth }: LanesProps): VNode {
  const { from, now, to } = timeline;
  const xOf = (instant: number): number => Math.min(1, Math.max(0, (instant - from) / (to - from))) * trackWidth;
  const boxOf = ({ start, end, row }: Mark, laneTop: number): Box => {
    const left = Math.min(xOf(start), trackWidth - NARROWEST_MARK);
    return {
      left,
      right: Math.max(xOf(end), left + NARROWEST_MARK),
      middle: laneTop + LANE_PADDING + (row + 0.5) * ROW_HEIGHT,
    };
  };

  const boxes = new Map<string, Box>();
  let height = 0;
  for (const lane of lanes) {
    for (const mark of lane.marks) boxes.set(mark.key, boxOf(mark, height));
    height += heightOf(lane);
  }
  const ticks = ticksBetween(from, to, trackWidth / TICK_SPACING);
  const hasRoom = (x: number): boolean => Math.abs(x - xOf(now)) > NOW_LABEL_ROOM && x > 24 && x < trackWidth - 24;

  return (
    <div class="timeline" style={{ '--label': px(labelWidth) }}>
      <div class="axis" aria-hidden="true">
        {ticks.map(
          ({ at, label, major }) =>
            hasRoom(xOf(at)) && (
              <span class={major ? 'major' : ''} style={{ left: px(labelWidth + xOf(at)) }}>
                {label}
              </span>
            ),
        )}
        <span class="now" style={{ left: px(labelWidth + xOf(now)) }}>
          Now
        </span>
      </div>
      <div class="lanes">
        <svg width={trackWidth} height={height} aria-hidden="true">
          <marker id="arrow" viewBox="0 0 6 6" refX="5" refY="3" markerWidth="6" markerHeight="6" orient="auto">
            <path d="M0 0L6 3L0 6z" />
          </marker>
          <rect class="future" x={xOf(now)} width={trackWidth - xOf(now)} height={height} />
          {ticks.map(({ at, major }) => (
            <path class={major ? 'tick major' : 'tick'} d={`M${Math.round(xOf(at)) + 0.5} 0V${height}`} />
          ))}
          <path class="now" d={`M${Math.round(xOf(now)) + 0.5} 0V${height}`} />
          {arrowsBetween(timeline.dependencies, boxes).map((path) => (
            <path class="dependency" d={path} marker-end="url(#arrow)" />
          ))}
        </svg>
        <div role="list" aria-label="Jobs" {...useRovingFocus<HTMLDivElement>()}>
          {lanes.map((lane) => (
            <div
              key={lane.job}
              class="lane"
              role="listitem"
              data-row
              aria-label={lane.job}
              style={{ height: px(heightOf(lane)) }}
            >
              <LaneName lane={lane} />
              <div class={`track ${lane.state ?? ''}`}>
                {lane.loadedFrom !== null && (
                  <span class="unloaded muted clip" style={{ width: px(xOf(lane.loadedFrom)) }}>
                    Earlier runs are not shown
                  </span>
                )}
                {lane.marks.map((mark) => (
                  <MarkButton
                    key={mark.key}
                    lane={lane}
                    mark={mark}
                    box={boxOf(mark, 0)}
                    waitsFrom={xOf(mark.queuedAt ?? to)}
                  />
                ))}
              </div>
            </div>
          ))}
        </div>
      </div>
    </div>
  );
}

/** Opens the job's definition. A command that has none opens its latest run. */
function openJob({ job, hasDefinition, marks }: Lane): void {
  const run = marks.findLast((mark) => mark.run)?.run;
  if (hasDefinition || !run) page.send('job/open', { job });
  else page.send('run/open', { run });
}

function LaneName({ lane }: { lane: Lane }): VNode {
  const about = describeLane(lane);
  const action = lane.hasDefinition ? 'Open the definition of' : 'Open the latest run of';
  return (
    <button
      class="name"
      data-item
      data-tip={[...new Set([lane.job, about, lane.command])].filter(Boolean).join('\n')}
      aria-label={`${action} ${lane.job}`}
      onClick={() => openJob(lane)}
    >
      <span class="clip">{lane.job}</span>
      <small class="clip muted">{about}</small>
    </button>
  );
}

function MarkButton({ lane, mark, box, waitsFrom }: { lane: Lane; mark: Mark; box: Box; waitsFrom: number }): VNode {
  const lines = describeMark(lane.job, mark);
  return (
    <button
      class={`mark ${mark.kind} ${mark.count === 1 ? '' : 'many'}`}
      style={{ left: px(box.left), width: px(box.right - box.left), top: px(box.middle) }}
      data-item
      data-tip={lines.join('\n')}
      aria-label={lines.join('. ')}
      onClick={() => (mark.run ? page.send('run/open', { run: mark.run }) : openJob(lane))}
    >
      {mark.queuedAt !== null && <span class="wait" style={{ width: px(Math.max(3, box.left - waitsFrom)) }} />}
      {mark.overlaps && <span class="overlap" />}
    </button>
  );
}
