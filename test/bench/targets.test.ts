import { expect, test } from 'vitest';
import { digestOutput } from '../../bench/files.js';
import { targetsTable } from '../../bench/report.js';
import { atLeast, atMost, fastest, ratio, seconds } from '../../bench/suite.js';
import { scratch } from '../support/scratch.js';

test('a target holds, fails, or is not measured when a rival has no result', () => {
  const results = new Map(
    Object.entries({ us: { seconds: 2 }, a: { seconds: 3 }, b: { seconds: 8 } }),
  );
  const lead = (...names) => ratio(fastest(names.map((name) => ({ name }))), seconds('us'));
  const targets = [
    atMost('time', seconds('us'), 2),
    atLeast('lead', lead('a', 'b'), 2),
    atLeast('partial', lead('b', 'failed'), 2),
  ];
  expect(targetsTable(targets, results).split('\n').slice(2)).toEqual([
    '| time | at most 2 | 2 | yes |',
    '| lead | at least 2 | 1.5 | **no** |',
    '| partial | at least 2 |  | not measured |',
  ]);
});

test("outputs are the same when only the summary's `run` differs", () => {
  const digest = (summary, name = 'kept/a.jsonl', content = 'x') => {
    const { dir, write } = scratch();
    write('summary.json', JSON.stringify(summary));
    write(name, content);
    return digestOutput(dir);
  };
  const first = digest({ kept: 1, run: { seconds: 1 } });
  expect(digest({ kept: 1, run: { seconds: 2 } })).toBe(first);
  expect(digest({ kept: 2 })).not.toBe(first);
  expect(digest({ kept: 1 }, 'kept/b.jsonl')).not.toBe(first);
  expect(digest({ kept: 1 }, 'kept/a.jsonl', 'y')).not.toBe(first);
});
