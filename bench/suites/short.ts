// `fuzzy` where the cost per record outweighs the cost per byte.
import { shortRecords } from '../corpora.js';
import { dedup, peers } from '../jobs.js';
import { accurate, atMost, fastest, ratio, type Suite, seconds } from '../suite.js';

export default {
  title: '2 million generated records of 20 words',
  runs: 3,
  plan() {
    const input = shortRecords(2_000_000);
    const rivals = peers('fuzzy', input, { baseline: 'fuzzy' }).filter(
      (job) => job.peer === 'fast',
    );
    return {
      jobs: [dedup('fuzzy', input, ['fuzzy'], { score: 'fuzzy' }), ...rivals],
      targets: [
        atMost('fuzzy / fastest peer', ratio(seconds('fuzzy'), fastest(rivals)), 1),
        ...accurate('fuzzy'),
      ],
    };
  },
} satisfies Suite;
