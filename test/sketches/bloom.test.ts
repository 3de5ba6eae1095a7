import { describe, expect, it } from 'vitest';
import { BloomFilter, bloomShape } from '../../src/sketches/bloom.js';

const SHAPE = { bits: 160, hashes: 3 };
const ITEMS = ['', 'abc', 'naïve 日本', '\ud800'];
// Worked out in Python, with hashlib and zlib, from the description in bloom.ts.
const SAVED = '424c4f4d01000000030000000600020000000408100000000820028000000000bb1f1e19';

function filled(settings, items) {
  const filter = new BloomFilter(settings);
  for (const item of items) filter.add(item);
  return filter;
}

const named = (stem, count) => Array.from({ length: count }, (_, i) => stem + i);

describe('BloomFilter', () => {
  it('saves the pinned bytes, and reads them from any offset', () => {
    expect(Buffer.from(filled(SHAPE, ITEMS).toBytes()).toString('hex')).toBe(SAVED);
    const filter = BloomFilter.fromBytes(Buffer.from(`00${SAVED}`, 'hex').subarray(1));
    expect(filter).toMatchObject(SHAPE);
    expect(ITEMS.map((item) => filter.has(item))).toEqual([true, true, true, true]);
    expect(filter.has('\ud801')).toBe(false);
  });

  it('takes a string and its UTF-8 bytes for one item, and says which items are new', () => {
    const filter = new BloomFilter({ capacity: 100, falsePositiveRate: 1e-6 });
    const answers = [filter.has('é'), filter.add('é'), filter.add(Uint8Array.of(0xc3, 0xa9))];
    expect(answers).toEqual([false, true, false]);
  });

  it('has the size that theory gives: 1.44 log2(1 / rate) bits an item', () => {
    const { bits, hashes } = bloomShape({ capacity: 1e6, falsePositiveRate: 2 ** -10 });
    expect(hashes).toBe(10);
    expect(bits / 1e6).toBeCloseTo(10 / Math.LN2, 3);
  });

  it.each([0.1, 0.01, 0.002])('misses nothing, and errs at the rate %s when full', (rate) => {
    const items = named('in', 5000);
    const filter = filled({ capacity: items.length, falsePositiveRate: rate }, items);
    expect(items.every((item) => filter.has(item))).toBe(true);
    expect(Math.abs(filter.falsePositiveRate / rate - 1)).toBeLessThan(0.1);
    const trials = 40_000;
    const wrong = named('out', trials).filter((item) => filter.has(item)).length;
    const expected = trials * filter.falsePositiveRate;
    expect(Math.abs(wrong - expected)).toBeLessThan(4 * Math.sqrt(expected));
  });

  it('merges into the filter of the union, and only with the same settings', () => {
    const merged = filled(SHAPE, ITEMS.slice(0, 2)).merge(filled(SHAPE, ITEMS.slice(2)));
    expect(Buffer.from(merged.toBytes()).toString('hex')).toBe(SAVED);
    for (const other of [{ bits: 192 }, { hashes: 4 }]) {
      expect(() => merged.merge(new BloomFilter({ ...SHAPE, ...other }))).toThrow(/same settings/);
    }
  });

  it('refuses other bytes, other versions and damage', () => {
    const read = (hex) => () => BloomFilter.fromBytes(Buffer.from(hex, 'hex'));
    expect(read('')).toThrow(/not a Bloom filter/);
    expect(read(SAVED.replace('01', '02'))).toThrow(/format version 2/);
    expect(read(SAVED.slice(0, -8))).toThrow(/damaged/);
  });

  it.each([
    { capacity: 0, falsePositiveRate: 0.1 },
    { capacity: 10, falsePositiveRate: 1 },
    { capacity: Number.NaN, falsePositiveRate: 0.1 },
    { capacity: 1e12, falsePositiveRate: 0.1 },
    { bits: 33, hashes: 1 },
    { bits: 32, hashes: 0 },
  ])('refuses the settings %o', (settings) => {
    expect(() => new BloomFilter(settings)).toThrow(/a Bloom filter (needs|cannot have)/);
  });
});
