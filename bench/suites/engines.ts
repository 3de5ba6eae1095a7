// What Ray and Slurm add to a run. They are started by the script that this must run under:
// `test/real/with-clusters ray slurm -- npm run bench -- --suite engines`.
import { dedup } from '../jobs.js';
import { type Job, type Suite, sameOutput } from '../suite.js';

const SHARDS = ['--shards', '2'];
const ENGINES = {
  'threads-work': ['--workers', '2'],
  ray: ['--engine', 'ray', '--ray-address', '127.0.0.1:6379', ...SHARDS],
  'local-ray': ['--engine', 'ray', ...SHARDS],
  slurm: ['--engine', 'slurm', ...SHARDS],
};

export default {
  title: '`fuzzy` on two cores of each engine (CPU time and memory leave the clusters out)',
  runs: 3,
  plan(corpus) {
    if (process.env.DEDUP_TEST_CLUSTERS !== 'ray slurm') {
      console.error('engines: left out, as it runs only under test/real/with-clusters ray slurm.');
      return { jobs: [], targets: [] };
    }
    const input = corpus();
    const threads = dedup('threads', input, ['fuzzy', '--workers', '2'], { digest: true });
    const others = Object.entries(ENGINES).map(([name, args]): Job => {
      const job = dedup(name, input, ['fuzzy', ...args], { digest: true, baseline: threads.name });
      return { ...job, command: (out) => [...job.command(out), '--work', `${out}-work`] };
    });
    return {
      jobs: [threads, ...others],
      targets: others.map(({ name }) => sameOutput(threads.name, name)),
    };
  },
} satisfies Suite;
