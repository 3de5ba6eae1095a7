import { expect, test } from 'vitest';
import { BLANK, score } from '../../bench/score.js';

// Ten records, by digest: the clusters {1, 1, 2}, {3, 4}, {5, 6} and {7}, and two blank ones.
const answer = {
  digests: BigUint64Array.from([1, 1, 2, 3, 4, 5, 6, 7, 9, 9], BigInt),
  clusters: Int32Array.of(0, 0, 0, 1, 1, 2, 2, 3, BLANK, BLANK),
};
const keeping = (...digests) => score(answer, BigUint64Array.from(digests, BigInt));

test('any one survivor of each cluster, in any order, is a perfect score', () => {
  expect(keeping(9, 7, 2, 3, 6, 9)).toEqual({ removable: 4, removed: 4, wrong: 0, recall: 1 });
});

test('a cluster with no survivor is one wrong removal, and an extra survivor costs recall', () => {
  expect(keeping(1, 1, 5, 9, 9)).toEqual({ removable: 4, removed: 5, wrong: 2, recall: 0.75 });
});

test('removing a blank record is wrong', () => {
  expect(keeping(1, 3, 5, 7, 9)).toEqual({ removable: 4, removed: 5, wrong: 1, recall: 1 });
});

test('output with a changed or multiplied record gets no score', () => {
  expect(() => keeping(1, 8)).toThrow('the input lacks');
  expect(() => keeping(3, 3)).toThrow('the input lacks');
});
