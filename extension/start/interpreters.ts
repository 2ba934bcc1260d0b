export interface Interpreter {
  /** The program and its first arguments. The file comes after them. */
  argv: string[];
  /** For text that has no file of its own. */
  extension: string;
}

/** The setting `offstage.interpreters`: from a language's id to a program, or a program and arguments. */
export type InterpreterSetting = Record<string, string | string[]>;

const BUILT_IN: Record<string, Interpreter> = {
  shellscript: { argv: ['bash'], extension: '.sh' },
  javascript: { argv: ['node'], extension: '.js' },
  python: { argv: [process.platform === 'win32' ? 'python' : 'python3'], extension: '.py' },
  julia: { argv: ['julia'], extension: '.jl' },
  r: { argv: ['Rscript'], extension: '.R' },
};

export function runnableLanguages(setting: InterpreterSetting): string[] {
  return Object.keys({ ...BUILT_IN, ...setting });
}

/** The user's setting goes first, then the file's `#!` line, then `preferred`, then the usual program. */
export function interpreterFor(
  language: string,
  setting: InterpreterSetting,
  { firstLine = '', preferred }: { firstLine?: string; preferred?: string } = {},
): Interpreter | undefined {
  const shebang = process.platform === 'win32' ? undefined : /^#!\s*(\S+)\s*(.*?)\s*$/.exec(firstLine);
  // As the system reads it: all that follows the program is one argument.
  const named = shebang?.slice(1).filter(Boolean);
  // `env python3` asks for whichever Python is the active one.
  const wantsActive = preferred && (!named || /env python3?$/.test(named.join(' ')));
  const argv = setting[language] ?? (wantsActive ? preferred : named) ?? BUILT_IN[language]?.argv;
  return argv === undefined ? undefined : { argv: [argv].flat(), extension: BUILT_IN[language]?.extension ?? '' };
}

/** Removes the indentation that all lines share, which Python would refuse. */
export function dedent(text: string): string {
  const lines = text.split(/\r?\n/);
  const depth = lines.reduce((least, line) => (line.trim() ? Math.min(least, line.search(/\S/)) : least), Infinity);
  return lines.map((line) => line.slice(Math.min(depth, line.length))).join('\n');
}
