// `paragraphs` beside `fuzzy`, on the same corpus.
import { dedup } from '../jobs.js';
import { atMost, ratio, type Suite, seconds } from '../suite.js';

const VARIANTS = {
  paragraphs: [],
  'paragraphs-line': ['--unit', 'line'],
  'paragraphs-approximate': ['--approximate'],
};

export default {
  title: 'Repeated paragraphs',
  runs: 3,
  plan(corpus) {
    const input = corpus();
    const jobs = Object.entries(VARIANTS).map(([name, flags]) =>
      dedup(name, input, ['paragraphs', ...flags], { baseline: 'fuzzy' }),
    );
    return {
      jobs: [dedup('fuzzy', input, ['fuzzy']), ...jobs],
      targets: jobs.map(({ name }) =>
        atMost(`${name} / fuzzy`, ratio(seconds(name), seconds('fuzzy')), 2),
      ),
    };
  },
} satisfies Suite;
