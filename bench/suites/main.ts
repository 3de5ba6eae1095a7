// The headline: `fuzzy` and `exact` beside `md5sum` and every peer.
import { dedup, md5sum, peers } from '../jobs.js';
import {
  accurate,
  atLeast,
  atMost,
  fastest,
  peakMB,
  ratio,
  type Suite,
  seconds,
} from '../suite.js';

export default {
  title: 'the corpus as 8 JSONL files',
  plan(corpus) {
    const input = corpus();
    const baseline = 'md5sum';
    const fuzzyPeers = peers('fuzzy', input, { baseline });
    const [fuzzy, exact, floor] = ['fuzzy', 'exact', baseline].map(seconds);
    return {
      jobs: [
        md5sum(input),
        dedup('fuzzy', input, ['fuzzy'], { baseline, score: 'fuzzy' }),
        ...fuzzyPeers,
        dedup('exact', input, ['exact'], { baseline, score: 'exact' }),
        ...peers('exact', input, { baseline }),
      ],
      targets: [
        atMost('fuzzy / md5sum', ratio(fuzzy, floor), 4),
        atMost('fuzzy / md5sum, the long-term goal', ratio(fuzzy, floor), 2),
        atLeast('fastest peer / fuzzy', ratio(fastest(fuzzyPeers), fuzzy), 2),
        atMost('fuzzy: peak MB', peakMB('fuzzy'), 400),
        ...accurate('fuzzy'),
        atMost('exact / md5sum', ratio(exact, floor), 2),
        atMost('exact / polars-exact', ratio(exact, seconds('polars-exact')), 1),
        atMost('exact: peak MB', peakMB('exact'), 300),
      ],
    };
  },
} satisfies Suite;
