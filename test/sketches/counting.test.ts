import { crc32 } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { CountMin } from '../../src/sketches/count-min.js';
import { HyperLogLog } from '../../src/sketches/hyperloglog.js';
import { hashBytes, hashItem } from '../../src/sketches/item-hash.js';

function filled(sketch, from, to) {
  for (let i = from; i < to; i++) sketch.add(`item ${i}`);
  return sketch;
}

const hex = (sketch) => Buffer.from(sketch.toBytes()).toString('hex');
const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;

// The pinned values come from Python's mmh3, and from the sketches' definitions written over it.
describe('the item hash', () => {
  test.each([
    ['', [0xaf6d2cb6, 0x95c80cba]],
    ['a', [0x517b4f52, 0x94460fc6]],
    ['héllo wörld', [0x77827bd4, 0x7cc5e2e0]],
    ['The quick brown fox jumps over the lazy dog', [0xb0c69c19, 0xb1fd95c7]],
  ])('of %j is that of MurmurHash3', (text, words) => {
    expect([...hashItem(text, 42)]).toEqual(words);
    expect([...hashItem(Buffer.from(text), 42)]).toEqual(words);
  });

  test('is that of MurmurHash3 at every length up to 100', () => {
    const data = Uint8Array.from({ length: 100 }, (_, i) => i * 37 + 11);
    const words = Array.from({ length: 101 }, (_, n) => [...hashBytes(data, 0, n, n * 0x2800001)]);
    expect(crc32(Uint32Array.from(words.flat()))).toBe(482354140);
  });

  test('tells lone surrogates apart, and reads all of a long string', () => {
    const long = '語'.repeat(5000);
    const items = ['\ud800', '\ud801', '\ufffd', `${long}a`, `${long}b`];
    expect(new Set(items.map((item) => hashItem(item, 0).join())).size).toBe(5);
  });
});

describe.each([
  {
    Sketch: HyperLogLog,
    small: { precision: 4 },
    others: [{ precision: 5 }, { seed: 1 }],
    wrong: [{ precision: 3 }, { precision: 4.5 }, { seed: -1 }],
    pinned: '44484c4c01000000040000002a00000000010102020204010306030201020000',
  },
  {
    Sketch: CountMin,
    small: { width: 4, depth: 2 },
    others: [{ width: 5 }, { depth: 3 }, { seed: 1 }],
    wrong: [{ width: 0 }, { depth: 17 }],
    pinned:
      '44434d530100000004000000020000002a000000' +
      '0400000008000000040000000400000003000000040000000800000005000000',
  },
])('$Sketch.name', ({ Sketch, small, others, wrong, pinned }) => {
  test('has pinned bytes, which it reads back from any offset', () => {
    expect(hex(filled(new Sketch(small), 0, 20))).toBe(pinned);
    expect(hex(Sketch.fromBytes(Buffer.from(`00${pinned}`, 'hex').subarray(1)))).toBe(pinned);
  });

  test('merged, is the sketch of all the items', () => {
    const [a, b] = [filled(new Sketch(small), 0, 7), filled(new Sketch(small), 7, 20)];
    expect(hex(a.merge(b))).toBe(pinned);
  });

  test('refuses settings that are out of range, or differ in a merge', () => {
    for (const settings of wrong) expect(() => new Sketch(settings)).toThrow('must be a whole');
    for (const settings of others) {
      const other = new Sketch({ ...small, ...settings });
      expect(() => new Sketch(small).merge(other)).toThrow(`merge ${Object.keys(settings)}`);
    }
    expect(() => new Sketch(small).add(7)).toThrow('a string or a Uint8Array');
  });

  test('refuses bytes of another kind, version or length', () => {
    const read = (text) => () => Sketch.fromBytes(Buffer.from(text, 'hex'));
    expect(read('')).toThrow('not a sketch');
    expect(read(`00${pinned}`)).toThrow('not a sketch');
    expect(read(pinned.replace('01', '02'))).toThrow('version 2');
    expect(read(pinned.slice(0, -2))).toThrow('cut short');
  });
});

test('HyperLogLog counts a few items exactly, however often they come', () => {
  expect(new HyperLogLog().count()).toBe(0);
  expect(filled(filled(new HyperLogLog(), 0, 30), 0, 30).count()).toBe(30);
});

// 640 is 2.5 items for each register, where the original estimator changes method and is biased.
test.each([100, 640, 5000])('HyperLogLog has the error that theory gives at %i items', (count) => {
  const errors = Array.from({ length: 150 }, (_, seed) => {
    return filled(new HyperLogLog({ precision: 8, seed }), 0, count).count() / count - 1;
  });
  const theory = 1.04 / 16;
  expect(Math.abs(mean(errors))).toBeLessThan((3 * theory) / Math.sqrt(errors.length));
  expect(Math.sqrt(mean(errors.map((error) => error ** 2)))).toBeLessThan(theory * 1.15);
});

test('CountMin is never too low, and passes its bound as seldom as theory says', () => {
  const sketch = new CountMin({ width: 512, depth: 3 });
  const truth = Array.from({ length: 5000 }, (_, i) => Math.ceil(10_000 / (i + 1)));
  for (const [i, times] of truth.entries()) sketch.add(`item ${i}`, times);
  const excess = truth.map((times, i) => sketch.count(`item ${i}`) - times);
  const bound = (Math.E / 512) * mean(truth) * truth.length;
  expect(Math.min(...excess)).toBeGreaterThanOrEqual(0);
  expect(mean(excess.map((value) => Number(value > bound)))).toBeLessThan(Math.exp(-3));
});

test('the rows of CountMin are independent', () => {
  const sketch = filled(new CountMin({ width: 4096, depth: 4 }), 0, 4096);
  const seen = Array.from({ length: 20_000 }, (_, i) => Number(sketch.count(`other ${i}`) > 0));
  expect(mean(seen)).toBeCloseTo((1 - Math.exp(-1)) ** 4, 1.6);
});

test('a full CountMin counter stays full', () => {
  const sketch = new CountMin().add('a', 2 ** 32 - 2).add('a', 5);
  expect(sketch.merge(sketch).count('a')).toBe(2 ** 32 - 1);
  expect(() => sketch.add('a', -1)).toThrow('times must be');
});
