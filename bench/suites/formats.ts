// `fuzzy` on Parquet and compressed JSONL, beside the peers that have a native reader.
import { type Format, inFormat } from '../corpora.js';
import { dedup, type Peer, peer } from '../jobs.js';
import { accurate, atMost, fastest, ratio, type Suite, seconds } from '../suite.js';

const FORMATS: Format[] = ['parquet', 'gzip', 'zstd'];
const RIVALS: Peer[] = ['polars-fastsketch', 'daft'];

export default {
  title: 'Parquet with Snappy, gzip at level 6 and zstd at level 3, in and out',
  runs: 3,
  plan(corpus) {
    const plans = FORMATS.map((format) => {
      const input = inFormat(corpus(), format);
      const ours = `fuzzy-${format}`;
      const rivals = RIVALS.map((name) =>
        peer(name, input, { name: `${name}-${format}`, baseline: ours }),
      );
      return {
        jobs: [dedup(ours, input, ['fuzzy'], { score: 'fuzzy' }), ...rivals],
        targets: [
          atMost(`${ours} / fastest peer`, ratio(seconds(ours), fastest(rivals)), 1),
          ...accurate(ours),
        ],
      };
    });
    return {
      jobs: plans.flatMap((plan) => plan.jobs),
      targets: plans.flatMap((plan) => plan.targets),
    };
  },
} satisfies Suite;
