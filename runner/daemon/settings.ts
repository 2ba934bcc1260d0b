import type { Budget, Holdings } from '../engine';
import { parseSize } from '../language';
import { OffstageError, type Setting, type SettingKey } from '../protocol';
import type { Capacity } from '../system/capacity';

interface Rule {
  byDefault: (machine: Capacity) => string;
  /** Null when the text is not such a value. */
  read: (text: string, machine: Capacity) => number | null;
  expected: string;
}

function percentOf(text: string, whole: number): number | null {
  const percent = /^(\d+(?:\.\d+)?) ?%$/.exec(text)?.[1];
  return percent === undefined ? null : (whole * Number(percent)) / 100;
}

const wholeNumber = (text: string): number | null =>
  /^\d{1,3}([,_]\d{3})+$|^\d{1,15}$/.test(text) ? Number(text.replace(/\D/g, '')) : null;
const positive = (value: number | null): number | null => (value !== null && value > 0 ? value : null);

const RULES: Record<SettingKey, Rule> = {
  'max-cpus': {
    byDefault: () => 'all',
    read: (text, { cpus }) =>
      text === 'all' ? cpus : positive(/^\d+(\.\d+)?$/.test(text) ? Number(text) : percentOf(text, cpus)),
    expected: 'a number above 0, a share such as 50%, or "all"',
  },
  'max-memory': {
    byDefault: () => '80%',
    read: (text, { memory }) =>
      positive(Math.floor(text === 'all' ? memory : (percentOf(text, memory) ?? parseSize(text) ?? 0))),
    expected: 'a size such as 4GB, or a share such as 80%',
  },
  'max-concurrent': {
    byDefault: ({ cpus }) => String(Math.max(16, Math.ceil(2 * cpus))),
    read: (text) => positive(wholeNumber(text)),
    expected: 'a whole number above 0',
  },
  'keep-runs': { byDefault: () => '10000', read: wholeNumber, expected: 'a whole number' },
  'keep-output': { byDefault: () => '20GB', read: (text) => parseSize(text), expected: 'a size such as 20GB' },
};

const KEYS = Object.keys(RULES) as SettingKey[];

/** The workspace's settings, from the texts that the user gave. */
export class Settings {
  constructor(
    private readonly given: () => Record<string, string>,
    private readonly machine: Capacity,
  ) {}

  list(): Setting[] {
    return KEYS.map((key) => this.get(key));
  }

  get(key: SettingKey): Setting {
    const rule = RULES[key];
    const given = this.given()[key];
    const effective = given === undefined ? null : rule.read(given.toLowerCase(), this.machine);
    if (given !== undefined && effective !== null) return { key, value: given, effective, isDefault: false };
    const value = rule.byDefault(this.machine);
    return { key, value, effective: rule.read(value, this.machine) ?? 0, isDefault: true };
  }

  /** Returns the setting's proper key, or throws if there is no such setting or it cannot have that value. */
  check(name: string, value: string | null): SettingKey {
    const key = KEYS.find((each) => each === name.toLowerCase().replaceAll('_', '-'));
    if (!key) throw new OffstageError('invalid', `There is no setting "${name}". The settings are ${KEYS.join(', ')}.`);
    if (value === null || RULES[key].read(value.toLowerCase(), this.machine) !== null) return key;
    throw new OffstageError('invalid', `${key} cannot be "${value}". It takes ${RULES[key].expected}.`);
  }

  get budget(): Budget {
    return {
      cpus: this.get('max-cpus').effective,
      memory: this.get('max-memory').effective,
      slots: this.get('max-concurrent').effective,
    };
  }

  get retention(): Holdings {
    return { runs: this.get('keep-runs').effective, bytes: this.get('keep-output').effective };
  }
}
