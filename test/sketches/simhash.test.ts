import { expect, test } from 'vitest';
import { hashItem } from '../../src/sketches/item-hash.js';
import { SimHash } from '../../src/sketches/simhash.js';
import { vote } from '../support/fingerprints.js';
import { seededRandom } from '../support/random.js';

const FEATURES = [
  ['the', 1],
  ['quick', 2.5],
  ['fox', 1.5],
  ['é', 2],
];
const join = ([low, high]) => (BigInt(high) << 32n) | BigInt(low);

test('a fingerprint is the weighted vote of its features’ hashes', () => {
  const hashes = FEATURES.map(([item, weight]) => [join(hashItem(item, 42)), weight]);
  expect(SimHash.of(FEATURES).value).toBe(join(vote(hashes)));
});

test('saved fingerprints keep their values', () => {
  expect(SimHash.of(FEATURES).value.toString(16)).toBe('d8ed8b5d215838ef');
  const wide = SimHash.of(FEATURES, { bits: 96, seed: 7 });
  expect(Buffer.from(wide.toBytes()).toString('hex')).toBe(
    '4453494d01000000600000000700000030917b3c9527ffa3f0f2ccd9',
  );
  expect(SimHash.fromBytes(wide.toBytes())).toEqual(wide);
});

test('order, repeats, bytes and zero weights make no difference', () => {
  const { value } = SimHash.of(
    new Map([
      ['a', 2],
      ['é', 2],
    ]),
  );
  expect(SimHash.of([Buffer.from('é'), 'a', ['z', 0], 'é', 'a']).value).toBe(value);
  expect(SimHash.of([]).value).toBe(0n);
});

test.each([0.2, 0.8, 1.5, 2.6])(
  'vectors at an angle of %d differ in θ/π of their bits',
  (angle) => {
    const random = seededRandom(5);
    // The two halves are at right angles, so turning from the first to the second gives the angle.
    const weights = Array.from({ length: 100 }, () => random() + 0.5);
    const at = (turn) =>
      weights.flatMap((weight, i) => [
        [`x${i}`, weight * Math.cos(turn)],
        [`y${i}`, weight * Math.sin(turn)],
      ]);
    const [a, b] = [0, angle].map((turn) => SimHash.of(at(turn), { bits: 4096 }));
    const chance = angle / Math.PI;
    const error = Math.sqrt((chance * (1 - chance)) / 4096);
    expect(Math.abs(1 - a.similarity(b) - chance)).toBeLessThan(4 * error);
    expect(Math.abs(a.cosine(b) - Math.cos(angle))).toBeLessThan(4 * Math.PI * error);
    expect(a.distance(b)).toBe((a.value ^ b.value).toString(2).replaceAll('0', '').length);
  },
);

test('other settings, bad settings and bad bytes are refused', () => {
  const sketch = SimHash.of(['a']);
  expect(() => sketch.distance(SimHash.of(['a'], { bits: 128 }))).toThrow(/bits 64 with bits 128/);
  expect(() => sketch.cosine(SimHash.of(['a'], { seed: 1 }))).toThrow(/seed 42 with seed 1/);
  expect(() => SimHash.of(['a'], { bits: 48 })).toThrow(/multiple of 32/);
  expect(() => SimHash.of([['a', Number.NaN]])).toThrow(/finite/);
  expect(() => SimHash.of('text')).toThrow(/list of features/);
  expect(() => SimHash.fromBytes(sketch.toBytes().subarray(0, -1))).toThrow(/cut short/);
  expect(() => SimHash.fromBytes(sketch.toBytes().with(4, 9))).toThrow(/version 9/);
});
