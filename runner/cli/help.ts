import type { Command, HelpConfiguration } from 'commander';
import { globalOptions } from './options';
import { colours } from './text/style';

/** Commander takes the colours out again where the stream has none. */
const { bold, cyan, dim } = colours(true);

export const HELP: HelpConfiguration = {
  visibleGlobalOptions: ({ parent }) => (parent ? globalOptions() : []),
  showGlobalOptions: true,
  styleTitle: bold,
  styleOptionTerm: cyan,
  styleSubcommandTerm: cyan,
  styleArgumentTerm: cyan,
  subcommandTerm: (command) => [command.name(), ...command.registeredArguments.map(argumentTerm)].join(' '),
  // Each description names its own choices and default.
  optionDescription: ({ description }) => description,
  commandUsage(command) {
    const names = [];
    for (let each: Command | null = command; each; each = each.parent) names.unshift(each.name());
    return `${names.join(' ')} ${command.usage()}`;
  },
};

function argumentTerm(argument: Command['registeredArguments'][number]): string {
  const name = argument.name() + (argument.variadic ? '...' : '');
  return argument.required ? `<${name}>` : `[${name}]`;
}

/** The end of a command's help. Each example is what follows `offstage`, and perhaps what it does. */
export function examples(...all: [call: string, meaning?: string][]): (context: { command: Command }) => string {
  const lines = all.flatMap(([call, meaning], index) =>
    meaning ? [...(index > 0 ? [''] : []), dim(`  # ${meaning}`), `  offstage ${call}`] : `  offstage ${call}`,
  );
  const text = ['', bold('Examples:'), ...lines].join('\n');
  return ({ command }) => {
    const output = command.configureOutput();
    return output.getOutHasColors?.() ? text : (output.stripColor?.(text) ?? text);
  };
}
