import * as vscode from 'vscode';
import type { Run, RunState } from '../../runner/protocol';
import { label, plain } from '../text/plain';

const LONGEST_NAME = 32;

export const runTitle = ({ job, id }: Run): string => `${plain(label(job, LONGEST_NAME))} #${id}`;

/** A tab's icon cannot use theme colours, so these are ones that show on light and dark alike. */
function icon(colour: string, path: string): vscode.Uri {
  const svg =
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 16 16" fill="none" stroke="${colour}" stroke-width="1.2" ` +
    `stroke-linecap="round" stroke-linejoin="round"><path d="${path}"/></svg>`;
  return vscode.Uri.parse(`data:image/svg+xml;base64,${btoa(svg)}`);
}

const CIRCLE = 'M1.8 8a6.2 6.2 0 1 0 12.4 0a6.2 6.2 0 1 0-12.4 0';
const [BLUE, GREEN, RED, GREY] = ['#3794ff', '#4ba35c', '#f14c4c', '#8b8b8b'];

export const RUN_ICONS: Record<RunState, vscode.Uri> = {
  queued: icon(GREY, `${CIRCLE}M8 4.5V8h3`),
  running: icon(BLUE, `${CIRCLE}M6.5 5.5v5l4-2.5z`),
  done: icon(GREEN, `${CIRCLE}M5.3 8.2l1.9 1.9l3.5-3.8`),
  failed: icon(RED, `${CIRCLE}M5.8 5.8l4.4 4.4M10.2 5.8l-4.4 4.4`),
  cancelled: icon(GREY, `${CIRCLE}M3.7 12.3l8.6-8.6`),
  skipped: icon(GREY, `${CIRCLE}M5.5 8h5`),
};

export const TIMELINE_ICON = icon(BLUE, 'M2 2.5h6v2.4H2zM6 6.8h8v2.4H6zM4 11.1h6v2.4H4z');
