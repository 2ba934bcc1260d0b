import * as vscode from 'vscode';
import type { Invocation } from '../invocation';
import { pickOnce, separator } from '../quick-pick';
import { label, plain } from '../text/plain';
import { describeFilter, STATES, type Filter } from './filter';

const RUNS_READ_FOR_TAGS = 200;

type Choice = vscode.QuickPickItem & { change?: Filter };

/** Each choice sets or removes one part of the filter, so that text, state and tag combine. */
export async function chooseFilter({ folders, tree }: Invocation): Promise<void> {
  const { filter } = tree;
  const known = await Promise.all(
    folders.all.map(async ({ mirror }) => [
      ...mirror.jobs.values(),
      ...mirror.live.values(),
      ...(await mirror.history({ limit: RUNS_READ_FOR_TAGS })),
    ]),
  );
  const tags = [...new Set(known.flat().flatMap((item) => item.tags))].sort();
  const toggle = (part: keyof Filter, value: string): Choice => ({
    label: `$(${filter[part] === value ? 'check' : 'blank'}) ${plain(label(value))}`,
    description: part,
    change: { [part]: filter[part] === value ? undefined : value },
  });
  const choices: Choice[] = [
    ...(filter.text === undefined ? [] : [toggle('text', filter.text)]),
    separator('tags'),
    ...tags.map((tag) => toggle('tag', tag)),
    separator('states'),
    ...STATES.map((state) => toggle('state', state)),
  ];

  const picker = vscode.window.createQuickPick<Choice>();
  picker.title = ['Filter', describeFilter(filter)].filter(Boolean).join(': ');
  picker.placeholder = 'Type part of a name or command, or choose a tag or state';
  picker.items = choices;
  picker.onDidChangeValue((value) => {
    const text = value.trim();
    const typed = { label: `$(search) ${plain(text)}`, description: 'text', alwaysShow: true, change: { text } };
    picker.items = text ? [...choices, typed] : choices;
  });
  const chosen = await pickOnce(picker, () => picker.selectedItems[0]);
  if (!chosen) return;
  await tree.setFilter({ ...filter, ...chosen.change });
  await vscode.commands.executeCommand('offstage.jobs.focus');
}
