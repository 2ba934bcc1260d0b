import type { Command } from 'commander';
import { formatInstant } from '../../time/zone';
import { action, type Call } from '../call';
import { examples } from '../help';
import { duration, wholeNumberFrom } from '../options';
import { hint, note, warn } from '../streams';
import { simulationTable } from '../text/jobs';
import { bold, dim } from '../text/style';
import { visible } from '../text/visible';
import { clockTime, relative } from '../text/words';

export function addPreviewCommands(program: Command): void {
  program
    .command('next')
    .summary('explain a trigger and list its next times')
    .description('Says what a trigger means, and lists its next times. It starts nothing.')
    .argument('<trigger...>', 'in English or as a cron expression')
    .option('--from <time>', 'activate it at this ISO 8601 time (now)')
    .option('--tz <zone>', "an IANA time zone (the machine's)")
    .option('-n, --count <count>', 'this many times (5)', wholeNumberFrom(0), 5)
    .addHelpText(
      'after',
      examples(["next '*/15 9-17 * * mon-fri'"], ["next 'every day at 2:30' --tz Europe/Amsterdam --from 2027-03-27"]),
    )
    .action(action(next));

  program
    .command('simulate')
    .summary('list the runs that would happen')
    .description(
      "Lists the runs that would happen if every file were approved, with their overlaps and queueing. Each takes its job's median time so far. It starts none of them.",
    )
    .requiredOption('--for <duration>', 'how far to look', duration)
    .option('--from <time>', 'begin at this ISO 8601 time (now)')
    .option('-n, --limit <count>', 'at most this many runs', wholeNumberFrom(1))
    .addHelpText('after', examples(['simulate --for 24h'], ["simulate --from 2027-03-27 --for '3 days'"]))
    .action(action(simulate));
}

async function next(
  call: Call,
  words: string[],
  options: { from?: string; tz?: string; count: number },
): Promise<void> {
  const { from, tz: timezone, count } = options;
  const { previewTrigger } = await import('../../client/preview');
  const { description, times, warnings } = previewTrigger(words.join(' '), { from, timezone, count });
  const line = (time: string): string => {
    const fractionAndOffset = formatInstant(Date.parse(time), timezone).slice(19).replace(/[+-]/, ' $&');
    return `  ${clockTime(time, timezone)}${fractionAndOffset}${from ? '' : `  ${dim(relative(time))}`}`;
  };
  await call.answer(times, () => [bold(visible(description)), ...times.map(line)]);
  warnings.forEach(warn);
  if (!call.json && times.length > 0 && times.length < count) hint('It has no times after these.');
}

async function simulate(call: Call, options: { for: number; from?: string; limit?: number }): Promise<void> {
  const { runs, truncated } = await call.client.simulate(options);
  await call.answer(runs, simulationTable);
  if (truncated) warn(`These are only the first ${runs.length} runs. Raise --limit, or shorten --for.`);
  if (runs.length === 0 && !call.json) note('Nothing would run in that time.');
}
