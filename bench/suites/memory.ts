// Whether --memory is a real bound, and what it costs.
import { shortRecords } from '../corpora.js';
import { dedup } from '../jobs.js';
import { atMost, type Job, peakMB, ratio, type Suite, sameOutput, seconds } from '../suite.js';

const METHODS = ['exact', 'fuzzy'];
const MILLIONS = [2, 20];
const [TIGHT, AMPLE] = ['1G', '16G'];

function name(method: string, millions: number, budget: string): string {
  return `${method}-${millions}m-${budget}`;
}

function job(method: string, millions: number, budget: string): Job {
  const input = shortRecords(millions * 1e6);
  return dedup(name(method, millions, budget), input, [method, '--memory', budget], {
    once: true,
    digest: true,
    baseline: budget === TIGHT ? name(method, millions, AMPLE) : undefined,
  });
}

export default {
  title: `2 and 20 million generated records of 20 words, with --memory ${TIGHT} and ${AMPLE}`,
  plan: () => ({
    jobs: METHODS.flatMap((method) =>
      MILLIONS.flatMap((millions) => [job(method, millions, AMPLE), job(method, millions, TIGHT)]),
    ),
    targets: METHODS.flatMap((method) => {
      const [few, many] = MILLIONS.map((millions) => name(method, millions, TIGHT));
      return [
        atMost(`${many}: peak MB`, peakMB(many), 1250),
        atMost(`${many} / ${few}`, ratio(seconds(many), seconds(few)), 13),
        ...MILLIONS.map((size) => sameOutput(name(method, size, TIGHT), name(method, size, AMPLE))),
      ];
    }),
  }),
} satisfies Suite;
