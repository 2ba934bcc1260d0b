import { Argument, type Command } from 'commander';
import { action } from '../call';
import { SCRIPTS, type Shell } from '../completion/scripts';
import { examples } from '../help';
import { print } from '../streams';

export function addCompletionCommands(program: Command): void {
  program
    .command('completion')
    .description("print a shell's completion script")
    .addArgument(new Argument('<shell>').choices(Object.keys(SCRIPTS)))
    .addHelpText(
      'after',
      examples(
        ['completion bash > ~/.local/share/bash-completion/completions/offstage'],
        ['completion zsh > "${fpath[1]}/_offstage"'],
        ['completion fish > ~/.config/fish/completions/offstage.fish'],
        ['completion powershell | Out-File -Append -Encoding utf8 $PROFILE'],
      ),
    )
    .action(action((call, shell: Shell) => call.answer(SCRIPTS[shell], (script) => [script])));

  program.command('__complete', { hidden: true }).action(async () => {
    const { suggest } = await import('../completion/suggest');
    await print(await suggest(program, process.env.COMP_LINE ?? ''));
  });
}
