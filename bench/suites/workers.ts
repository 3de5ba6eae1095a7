// How much a second worker buys.
import { ARTICLES, generated } from '../corpora.js';
import { dedup } from '../jobs.js';
import { atLeast, ratio, type Suite, sameOutput, seconds } from '../suite.js';

export default {
  title: '`fuzzy` on 2 GB of generated text',
  runs: 3,
  plan() {
    const input = generated('articles-2gb', { ...ARTICLES, records: 450_000 });
    const [one, two] = ['1-worker', '2-workers'];
    return {
      jobs: [
        dedup(one, input, ['fuzzy', '--workers', '1'], { digest: true }),
        dedup(two, input, ['fuzzy', '--workers', '2'], { digest: true, baseline: one }),
      ],
      targets: [
        atLeast(`${one} / ${two}`, ratio(seconds(one), seconds(two)), 1.7),
        sameOutput(one, two),
      ],
    };
  },
} satisfies Suite;
