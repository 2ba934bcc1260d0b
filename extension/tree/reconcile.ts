import { isDeepStrictEqual } from 'node:util';
import type { Row } from './rows';

/**
 * Brings `shown` up to date with `wanted`, and returns the rows that the editor must draw again with their children.
 *
 * The editor knows a row by its object, and forgets a row's children while it redraws it, so that a click on one of
 * them is lost. Hence rows that stay keep their objects, and as little as possible is redrawn.
 */
export function reconcile(shown: Row, wanted: Row): Row[] {
  const before = shown.children;
  const byId = new Map(before?.map((child) => [child.id, child]));
  const below = (wanted.children ?? []).flatMap((child) => {
    const kept = byId.get(child.id);
    return kept ? reconcile(kept, child) : [];
  });
  const sameLook = isDeepStrictEqual(shown.look, wanted.look);
  const after = wanted.children?.map((child) => byId.get(child.id) ?? child);
  Object.assign(shown, { look: wanted.look, subject: wanted.subject, children: after });

  // The children of a job that is being opened are about to be asked for anyway.
  const sameChildren =
    !before || (before.length === after?.length && before.every((child, index) => child === after[index]));
  return sameLook && sameChildren ? below : [shown];
}
