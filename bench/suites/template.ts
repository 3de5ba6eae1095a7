// The worst case for verification: huge buckets in which no pair is a match.
import { generated } from '../corpora.js';
import { dedup } from '../jobs.js';
import { accurate, atMost, type Job, ratio, type Suite, seconds } from '../suite.js';

function pages(records: number, baseline?: string): Job {
  const input = generated(`template-${records}`, { kind: 'template', seed: 42, records, files: 8 });
  return dedup(`${records}-pages`, input, ['fuzzy'], { score: 'fuzzy', baseline });
}

export default {
  title: '`fuzzy` on pages from one template, every pair at a similarity near 0.7',
  runs: 3,
  plan() {
    const few = pages(10_000);
    const many = pages(100_000, few.name);
    return {
      jobs: [few, many],
      targets: [
        atMost(`${many.name} / ${few.name}`, ratio(seconds(many.name), seconds(few.name)), 13),
        ...accurate(many.name),
      ],
    };
  },
} satisfies Suite;
