import type { Argument, Command, Option } from 'commander';

/** Where the cursor is in a command line. */
export interface Position {
  command: Command;
  /** What has been typed of the word, without its quotes. */
  typed: string;
  /** The `--option=` that comes before that, in the same word. */
  lead: string;
  /** What the word is for. Without one it is an option or a subcommand. */
  slot?: Option | Argument;
  /** The value of `-C`. */
  directory?: string;
}

/** As a POSIX shell would split it. The last word is the one being typed, and may be empty or in an open quote. */
export function wordsOf(line: string): string[] {
  const word = /(?:'[^']*'?|"(?:\\.|[^"\\])*"?|\\.?|[^\s'"\\])+/gs;
  const found = [...line.matchAll(word)];
  const unquoted = found.map(([text]) =>
    text.replace(
      /'([^']*)'?|"((?:\\.|[^"\\])*)"?|\\(.?)/gs,
      (_, single?: string, double?: string, escaped?: string) =>
        single ?? double?.replace(/\\(["\\$`])/g, '$1') ?? escaped ?? '',
    ),
  );
  const last = found.at(-1);
  return last && last.index + last[0].length === line.length ? unquoted : [...unquoted, ''];
}

/** `words` are those after the program's name. */
export function positionIn(program: Command, words: string[]): Position {
  let command = program;
  let awaited: Option | undefined;
  let directory: string | undefined;
  let operands = 0;
  let onlyOperands = false;
  const optionWithValue = (flag: string): Option | undefined =>
    command.options.find(({ long, short, required }) => required && (flag === long || flag === short));

  for (const word of words.slice(0, -1)) {
    const subcommand = command.commands.find((each) => [each.name(), ...each.aliases()].includes(word));
    if (awaited) {
      if (awaited.long === '--directory') directory = word;
      awaited = undefined;
    } else if (word === '--') onlyOperands = true;
    else if (word.startsWith('-') && !onlyOperands) awaited = optionWithValue(word);
    else if (subcommand) command = subcommand;
    else operands++;
  }

  const typed = words.at(-1) ?? '';
  if (awaited) return { command, directory, typed, lead: '', slot: awaited };
  if (typed.startsWith('-') && !onlyOperands) {
    const lead = /^--[^=]+=/.exec(typed)?.[0] ?? '';
    return { command, directory, typed: typed.slice(lead.length), lead, slot: optionWithValue(lead.slice(0, -1)) };
  }
  const slot = command.registeredArguments.find(
    ({ variadic }, index) => index === operands || (variadic && index < operands),
  );
  return { command, directory, typed, lead: '', slot };
}
