// Whether a batch costs time in proportion to itself, and not to the index that it meets.
import { execFileSync } from 'node:child_process';
import { linkSync, mkdirSync, readdirSync, rmSync } from 'node:fs';
import { basename, join } from 'node:path';
import { CACHE, cached, ROOT } from '../cache.js';
import { ARTICLES, type Corpus, generated, shortRecords } from '../corpora.js';
import { digestFile } from '../files.js';
import { DEDUP, dedup } from '../jobs.js';
import { atMost, type Job, peakMB, ratio, type Suite, seconds } from '../suite.js';

const METHODS = ['exact', 'fuzzy'];
const MODES = ['add', 'read-only'];
const SIZES = { '500k': 500_000, '5m': 5_000_000 };
const MEMORY = ['--memory', '256M'];

/** Made again when the kernel, and so perhaps a hash function, has changed. */
function indexOf(method: string, corpus: Corpus): string {
  const recipe = [basename(corpus.dir), digestFile(join(ROOT, 'dist', 'kernel.wasm'))];
  return cached(`index-${method}`, recipe, (dir) => {
    execFileSync(DEDUP[0], [DEDUP[1], method, corpus.dir, '--index', dir, '--quiet']);
  });
}

/** An index's files are never changed, so links to them are a copy. */
function freshCopy(index: string): string {
  const copy = join(CACHE, 'index-copy');
  rmSync(copy, { recursive: true, force: true });
  mkdirSync(copy);
  for (const name of readdirSync(index)) linkSync(join(index, name), join(copy, name));
  return copy;
}

/** The generator starts every corpus of a seed alike: a tenth of the batch is in both indexes. */
function batches(): Corpus[] {
  const fresh = { ...ARTICLES, seed: 7, records: 9000, words: [20, 20] as [number, number] };
  return [shortRecords(1000), generated('fresh-9000', fresh)];
}

function job(method: string, mode: string, size: keyof typeof SIZES): Job {
  const [seen, fresh] = batches();
  const args = [method, ...MEMORY, ...(mode === 'add' ? [] : ['--index-read-only']), seen.dir];
  const plain = dedup(`${method}-${mode}-${size}`, fresh, args);
  const index = (): string => freshCopy(indexOf(method, shortRecords(SIZES[size])));
  return {
    ...plain,
    input: undefined,
    baseline: size === '5m' ? `${method}-${mode}-500k` : undefined,
    command: (out) => [...plain.command(out), '--index', index()],
  };
}

export default {
  title: `10,000 records of 20 words, a tenth of them seen before, against indexes of 500,000 and 5 million, with ${MEMORY.join(' ')}`,
  plan() {
    const cases = METHODS.flatMap((method) =>
      MODES.map((mode) => [job(method, mode, '500k'), job(method, mode, '5m')]),
    );
    return {
      jobs: cases.flat(),
      targets: cases.flatMap(([{ name: small }, { name: large }]) => [
        atMost(`${large} / ${small}`, ratio(seconds(large), seconds(small)), 2),
        atMost(`${large}: peak MB`, peakMB(large), 256),
      ]),
    };
  },
} satisfies Suite;
