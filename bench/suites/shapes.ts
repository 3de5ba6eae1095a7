// `fuzzy` away from its best case: another script, another tokenizer, one large file.
import { ARTICLES, asOneFile, generated } from '../corpora.js';
import { dedup } from '../jobs.js';
import { atLeast, atMost, type Figure, ratio, type Suite, seconds } from '../suite.js';

const CHINESE_RECORD_BYTES = 4900;

export default {
  title: 'the corpus by word, by character and as one file, and as much generated Chinese',
  plan(corpus) {
    const english = corpus();
    const chinese = generated('chinese', {
      ...ARTICLES,
      language: 'chinese',
      words: [300, 4000],
      // The same size, so that start-up weighs the same in both speeds.
      records: Math.ceil(english.bytes / CHINESE_RECORD_BYTES),
    });
    const baseline = 'word';
    const word = seconds(baseline);
    const chineseSpeed: Figure = (results) =>
      (chinese.bytes / english.bytes) * ratio(word, seconds('chinese'))(results);
    return {
      jobs: [
        dedup(baseline, english, ['fuzzy']),
        dedup('char', english, ['fuzzy', '--tokenizer', 'char'], { baseline }),
        dedup('one-file', asOneFile(english), ['fuzzy'], { baseline }),
        dedup('chinese', chinese, ['fuzzy'], { baseline }),
      ],
      targets: [
        atLeast('MB/s on Chinese / MB/s on the corpus', chineseSpeed, 0.4),
        atMost('char / word', ratio(seconds('char'), word), 2),
        atMost('one file / 8 files', ratio(seconds('one-file'), word), 1.15),
      ],
    };
  },
} satisfies Suite;
