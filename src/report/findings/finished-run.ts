/** Reads an output folder back: its summary, and its list of removals. */
import { createReadStream, existsSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { isObject, parseJson } from '../../corpus/json-value.js';
import { DedupError, explainSystemError } from '../../errors.js';
import { LISTING } from '../../pipeline/deliver.js';
import { aborted, type Watchers } from '../../pipeline/executor.js';
import type { Summary } from '../../pipeline/summary.js';

/** A record, as duplicates.jsonl names it. */
export interface Named {
  id: unknown;
  file: string;
  row: number;
  reference?: boolean;
}

/** A line of duplicates.jsonl. */
export interface Removal extends Named {
  method: string;
  similarity: number;
  distance?: number;
  cluster: number;
  kept: Named;
  via?: Named & { similarity: number };
}

const RUN_AGAIN = 'Run the command that wrote it again, with --force.';

function isNamed(value: unknown): value is Record<string, unknown> {
  return isObject(value) && typeof value.file === 'string' && Number.isInteger(value.row);
}

function isRemoval(value: unknown): value is Removal {
  return (
    isNamed(value) &&
    isNamed(value.kept) &&
    typeof value.similarity === 'number' &&
    Number.isInteger(value.cluster) &&
    (value.via === undefined || (isNamed(value.via) && typeof value.via.similarity === 'number'))
  );
}

function parsed(json: string): unknown {
  try {
    return parseJson(json);
  } catch {
    return undefined;
  }
}

function readSummary(dir: string): Summary {
  const file = join(dir, 'summary.json');
  if (!statSync(dir).isDirectory() || !existsSync(file)) {
    const reason = 'this is not the output of a finished run. Give the folder that -o named.';
    throw new DedupError('input', reason, { file: dir });
  }
  const summary = parsed(readFileSync(file, 'utf8'));
  if (isObject(summary) && Number(summary.formatVersion) > 1) {
    throw new DedupError('state', 'a newer dedup wrote this. Update dedup.', { file });
  }
  if (!isObject(summary) || !Array.isArray(summary.files) || !isObject(summary.settings)) {
    throw new DedupError('input', `not a summary that dedup wrote. ${RUN_AGAIN}`, { file });
  }
  if (!existsSync(join(dir, LISTING))) {
    const reason = `there is no ${LISTING} here. Give the output of a command that removes records, such as dedup fuzzy.`;
    throw new DedupError('input', reason, { file: dir });
  }
  return summary as unknown as Summary;
}

export class FinishedRun {
  readonly summary: Summary;
  /** When the run ended, in milliseconds. */
  readonly ended: number;

  constructor(
    readonly dir: string,
    private readonly watchers: Watchers,
  ) {
    try {
      this.summary = readSummary(dir);
      this.ended = statSync(join(dir, 'summary.json')).mtimeMs;
    } catch (error) {
      throw explainSystemError(error, 'input', dir);
    }
  }

  /** Tells how far a step has come; throws if the caller has asked to stop. */
  advance(stage: string, title: string, done: number, total: number): void {
    if (this.watchers.signal?.aborted) throw aborted();
    this.watchers.onProgress?.({ stage, title, done, total });
  }

  /** Gives `visit` every removal in input order, with its place in that order. */
  async forEachRemoval(
    [stage, title]: [string, string],
    visit: (removal: Removal, place: number) => void,
  ): Promise<void> {
    const file = join(this.dir, LISTING);
    const { removed } = this.summary;
    let count = 0;
    let rest = '';
    try {
      for await (const piece of createReadStream(file, { encoding: 'utf8' })) {
        const lines = (piece as string).split('\n');
        lines[0] = rest + lines[0];
        rest = lines.pop() as string;
        for (const line of lines) {
          const removal = parsed(line);
          if (!isRemoval(removal)) {
            const reason = `not a line that dedup wrote. ${RUN_AGAIN}`;
            throw new DedupError('input', reason, { file, row: count + 1 });
          }
          visit(removal, count++);
        }
        this.advance(stage, title, count, removed);
      }
    } catch (error) {
      throw explainSystemError(error, 'input', file);
    }
    if (count === removed) return;
    const reason = `it lists ${count} removals, and summary.json counts ${removed}. ${RUN_AGAIN}`;
    throw new DedupError('input', reason, { file });
  }
}
