import path from 'node:path';
import * as vscode from 'vscode';
import type { RunnerLink } from '../../../runner/client';
import type { TimelineEvents, TimelinePageState, TimelineRequests } from '../../../webview/contract';
import { openFile } from '../open';
import type { Panel } from '../panel';
import { timelineSchemas } from '../schemas';
import { stateChanges } from '../state-changes';
import { TIMELINE_ICON } from '../tabs';
import { loadTimeline } from './load';

const LONGEST_STILLNESS = 60_000;

export function serveTimeline(
  panel: Panel<TimelineRequests, TimelineEvents>,
  link: RunnerLink,
  state: TimelinePageState,
  showRun: (runId: string) => void,
): void {
  const manyFolders = (vscode.workspace.workspaceFolders?.length ?? 0) > 1;
  panel.setTab(manyFolders ? `Timeline: ${path.basename(link.workspace)}` : 'Timeline', TIMELINE_ICON);

  // Only the user's own requests may start a runner that the user has stopped.
  const markStale = (): void => {
    if (panel.visible && link.health.state === 'connected') panel.emit('stale', {});
  };
  const changedState = stateChanges();
  let drift: NodeJS.Timeout | undefined;
  panel.onReveal(markStale);
  panel.onClose(
    () => clearTimeout(drift),
    link.on('reset', markStale),
    link.on('changed', ({ runs, removedRuns, jobs, removedJobs }) => {
      if ([changedState(runs), removedRuns, jobs, removedJobs].some(({ length }) => length > 0)) markStale();
    }),
  );

  panel.load('timeline', state, timelineSchemas, {
    async 'timeline/load'({ span, columns }, signal) {
      const timeline = await loadTimeline(link, span, columns, Date.now());
      signal.throwIfAborted();
      // The present moves on by itself.
      clearTimeout(drift);
      drift = setTimeout(markStale, Math.min(LONGEST_STILLNESS, (timeline.to - timeline.from) / columns / 4));
      return timeline;
    },
    'run/open': ({ run }) => showRun(run),
    async 'job/open'({ job: name }) {
      const job = (await link.request('jobs/list', {})).find((each) => each.name === name);
      if (job?.file) return openFile(path.resolve(link.workspace, job.file), { line: job.line ?? 1, column: 1 });
      const [latest] = await link.request('runs/list', { job: name, limit: 1 });
      if (!latest) throw new Error(`There is nothing to open yet: ${name} is in no file and has not run.`);
      showRun(latest.id);
    },
  });
}
