import type { RunnerLink } from '../../../runner/client';
import { attemptFiles } from '../../../runner/client';
import type { Json, Run } from '../../../runner/protocol';
import type { HistoryEntry } from '../../../webview/contract';
import { readResultText } from './result';

const MOST_RUNS = 100;
const LARGEST_RESULT = 256 * 1024;
const MOST_NUMBERS = 200;
const DEEPEST = 8;

type Numbers = HistoryEntry['numbers'];

/** The numbers in a value, by paths such as `scores.test` and `folds[0]`. If there are too many, the shallowest. */
export function numbersIn(root: Json): Numbers {
  const numbers: Numbers = [];
  let level: [string, Json][] = [['', root]];
  for (let depth = 0; depth <= DEEPEST && numbers.length < MOST_NUMBERS; depth++) {
    level = level.flatMap(([path, value]): [string, Json][] => {
      if (typeof value === 'number' && Number.isFinite(value)) numbers.push([path || 'result', value]);
      if (Array.isArray(value)) return value.map((item, index) => [`${path}[${index}]`, item]);
      if (typeof value !== 'object' || value === null) return [];
      return Object.entries(value).map(([key, field]) => [path ? `${path}.${key}` : key, field]);
    });
  }
  return numbers.slice(0, MOST_NUMBERS);
}

/** The latest runs of a job with the numbers in their results. A finished run's result is read once. */
export class History {
  private known = new Map<string, Numbers>();

  constructor(
    private readonly workspace: string,
    private readonly runner: Pick<RunnerLink, 'request'>,
  ) {}

  async of(job: string): Promise<HistoryEntry[]> {
    const runs = await this.runner.request('runs/list', { job, limit: MOST_RUNS });
    const known = new Map<string, Numbers>();
    for (const run of runs) if (run.finishedAt) known.set(run.id, this.known.get(run.id) ?? (await this.read(run)));
    this.known = known;
    return runs.reverse().map((run) => ({ run, numbers: known.get(run.id) ?? [] }));
  }

  private async read({ id, attempt }: Run): Promise<Numbers> {
    try {
      const result = await readResultText(attemptFiles(this.workspace, id, attempt).result, LARGEST_RESULT);
      return result?.complete ? numbersIn(JSON.parse(result.text) as Json) : [];
    } catch {
      // That run's own page says what is wrong with its result.
      return [];
    }
  }
}
