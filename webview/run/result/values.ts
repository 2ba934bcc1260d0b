import type { Json } from '../../../runner/protocol';

export type JsonObject = { [key: string]: Json };

/** An integer too long for a JavaScript number, such as a 64-bit id, becomes its digits: rounded, it would be wrong. */
export function parseResult(text: string): Json {
  const keepDigits = (_: string, value: unknown, { source = '' }: { source?: string } = {}): unknown =>
    /^-?\d+$/.test(source) && !Number.isSafeInteger(value) ? source : value;
  return JSON.parse(text, /(?<![.\d])\d{16}/.test(text) ? keepDigits : undefined) as Json;
}

export const isObject = (value: Json | undefined): value is JsonObject =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

export const isRecordList = (value: Json | undefined): value is JsonObject[] =>
  Array.isArray(value) && value.every(isObject) && value.some((record) => Object.keys(record).length > 0);

export const fieldOf = (record: JsonObject, key: string): Json | undefined =>
  Object.hasOwn(record, key) ? record[key] : undefined;

export const typeOf = (value: Json | undefined): string => (value === null ? 'null' : typeof value);

export const shorten = (text: string, length: number): string =>
  text.length > length ? `${text.slice(0, length)}…` : text;

const PREVIEWED = 6;

/** One line that shows the first level of a value, however large or deep it is. */
export function preview(value: Json, nested = false): string {
  if (typeof value === 'string') return JSON.stringify(shorten(value, 40));
  if (typeof value !== 'object' || value === null) return String(value);
  const [open, close] = Array.isArray(value) ? '[]' : '{}';
  if (nested) return `${open}…${close}`;
  const parts = Array.isArray(value)
    ? value.slice(0, PREVIEWED + 1).map((item) => preview(item, true))
    : Object.keys(value)
        .slice(0, PREVIEWED + 1)
        .map((key) => `${shorten(key, 40)}: ${preview(value[key] ?? null, true)}`);
  return `${open}${parts.fill('…', PREVIEWED).join(', ')}${close}`;
}

const collator = new Intl.Collator(undefined, { numeric: true });

/** Numbers by size, then all else by its text with digits read as numbers. Missing values come last either way. */
export function sortRecords(records: JsonObject[], column: string, descending: boolean): JsonObject[] {
  const keyed = records.map((record) => {
    const value = fieldOf(record, column) ?? null;
    return {
      record,
      key: value === null || typeof value === 'number' || typeof value === 'string' ? value : preview(value),
    };
  });
  const compare = (a: number | string, b: number | string): number => {
    if (typeof a === 'number') return typeof b === 'number' ? a - b : -1;
    return typeof b === 'number' ? 1 : collator.compare(a, b);
  };
  keyed.sort(({ key: a }, { key: b }) => {
    if (a === null || b === null) return Number(a === null) - Number(b === null);
    return descending ? compare(b, a) : compare(a, b);
  });
  return keyed.map(({ record }) => record);
}
