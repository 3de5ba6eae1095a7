// `semantic` on vectors from Parquet, beside blocked brute force in numpy on the same cores.
import { readdirSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { cached } from '../cache.js';
import type { Corpus } from '../corpora.js';
import { dedup } from '../jobs.js';
import { interpreter, runReference } from '../python.js';
import { accurate, atLeast, type Job, ratio, type Suite, seconds } from '../suite.js';

const RECORDS = Number(process.env.DEDUP_BENCH_VECTORS ?? 250_000);
const DIMENSIONS = 384;
const FILES = 8;

function vectors(): Corpus {
  const shape = [RECORDS, DIMENSIONS, FILES].map(String);
  const dir = cached('vectors', shape, (to) => runReference('vectors', ...shape, to));
  const files = readdirSync(dir).map((name) => join(dir, name));
  return { dir, files, bytes: RECORDS * DIMENSIONS * 4, origin: dir };
}

export default {
  title: `${RECORDS.toLocaleString('en-US')} clustered vectors of ${DIMENSIONS} dimensions, at cosine 0.95`,
  runs: 3,
  plan() {
    const input = vectors();
    // The exact answer is one of components.
    const args = ['semantic', '--embedding-field', 'embedding', '--link', 'components'];
    const ours = dedup('semantic', input, args, { score: 'semantic' });
    const cores = String(availableParallelism());
    const numpy: Job = {
      name: 'numpy',
      input,
      command: (out) => [
        interpreter('reference'),
        '-m',
        'peers.run_numpy',
        input.dir,
        join(out, 'kept'),
        cores,
      ],
      baseline: ours.name,
      peer: 'fast',
      once: true,
    };
    return {
      jobs: [ours, numpy],
      targets: [
        atLeast('numpy / semantic', ratio(seconds(numpy.name), seconds(ours.name)), 3),
        ...accurate(ours.name),
      ],
    };
  },
} satisfies Suite;
