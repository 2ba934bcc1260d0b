import type { FilePlace } from '../../contract';

export interface FoundPlace extends FilePlace {
  index: number;
  length: number;
}

const PATH = String.raw`(?<path>(?:\b[A-Za-z]:(?=[\\/][^/]))?[^\s:'"${'`'}()<>[\]|*?,;=]+)`;

const FORMS = [
  // Python
  /File "(?<path>[^"]+)", line (?<line>\d{1,9})/,
  // Node's stack traces, whose paths may have spaces
  /(?<=\()(?<path>(?:\/|[A-Za-z]:\\)[^():]+):(?<line>\d{1,9}):(?<column>\d{1,9})(?=\))/,
  /file:\/\/(?:\/(?=[A-Za-z]:))?(?<url>(?:[A-Za-z]:)?[^\s:]+):(?<line>\d{1,9})(?::(?<column>\d{1,9}))?/,
  // tsc and MSBuild
  String.raw`${PATH}\((?<line>\d{1,9})(?:, ?(?<column>\d{1,9}))?\)`,
  String.raw`${PATH}:(?<line>\d{1,9})(?::(?<column>\d{1,9}))?`,
].map((form) => new RegExp(form, 'g'));

function decodePath(encoded: string): string {
  try {
    return decodeURIComponent(encoded);
  } catch {
    return encoded;
  }
}

/** What looks like a place in a file. Whether the file exists is for the extension to say. */
export function findFilePlaces(text: string): FoundPlace[] {
  const places: FoundPlace[] = [];
  for (const form of FORMS) {
    for (const { 0: found, index, groups = {} } of text.matchAll(form)) {
      const path = groups.path ?? decodePath(groups.url ?? '');
      const taken = places.some((other) => index < other.index + other.length && other.index < index + found.length);
      if (taken || /^[\d.]+$/.test(path) || path.startsWith('//')) continue;
      places.push({ path, line: Number(groups.line), column: Number(groups.column ?? 1), index, length: found.length });
    }
  }
  return places;
}
