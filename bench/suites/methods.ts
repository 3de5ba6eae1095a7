// `simhash` and `contained` beside `fuzzy`.
import { dedup } from '../jobs.js';
import { withQuestions } from '../planted.js';
import { atMost, ratio, type Suite, seconds } from '../suite.js';

export default {
  title: 'the corpus with 1,319 generated questions planted in it',
  runs: 3,
  plan(corpus) {
    const { input, questions } = withQuestions(corpus());
    const baseline = 'fuzzy';
    const fuzzy = seconds(baseline);
    return {
      jobs: [
        dedup(baseline, input, ['fuzzy']),
        dedup('simhash', input, ['simhash'], { baseline }),
        dedup('simhash-tfidf', input, ['simhash', '--weights', 'tfidf'], { baseline }),
        dedup('contained', input, ['contained'], { baseline }),
        dedup('contained-against', input, ['contained', '--against', questions.dir], { baseline }),
      ],
      targets: [
        atMost('simhash / fuzzy', ratio(seconds('simhash'), fuzzy), 1),
        atMost('contained --against / fuzzy', ratio(seconds('contained-against'), fuzzy), 2),
      ],
    };
  },
} satisfies Suite;
