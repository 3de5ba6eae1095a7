import { describe, expect, it } from 'vitest';
import { CompactMinHash } from '../../src/library/compact-minhash.js';
import { MinHash } from '../../src/library/minhash.js';
import { hashItem } from '../../src/sketches/item-hash.js';
import { words } from '../support/dedup.js';

const items = (start, count) => Array.from({ length: count }, (_, i) => `w${start + i}`);
const of = (members, options) => members.reduce((all, item) => all.add(item), new MinHash(options));
const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;
const overSeeds = (count, measure) => Array.from({ length: count }, (_, seed) => measure(seed));

const u64 = (value) => BigInt.asUintN(64, value);
const low = (value) => Number(value & 0xffffffffn);
const pick = (random, choices) => Number(((random >> 32n) * BigInt(choices)) >> 32n);

function splitMix(seed, index) {
  let z = u64(seed + BigInt(index + 1) * 0x9e3779b97f4a7c15n);
  z = u64((z ^ (z >> 30n)) * 0xbf58476d1ce4e5b9n);
  z = u64((z ^ (z >> 27n)) * 0x94d049bb133111ebn);
  return z ^ (z >> 31n);
}

/** What one member offers each of `k` bins, by the papers, with none of their shortcuts. */
const OFFERS = {
  classic: (hash, k, seed) =>
    overSeeds(k, (bin) => low((hash >> 32n) * (splitMix(seed, 32 + bin) | 1n)) >>> 5),
  fast(hash, k, seed) {
    const rounds = Math.ceil(k / 64);
    const offers = OFFERS.classic(hash, k, seed).map((value) => rounds * 2 ** 27 + value);
    for (let round = rounds - 1; round >= 0; round--) {
      const random = u64(hash * (splitMix(seed, round) | 1n));
      offers[pick(random, k)] = round * 2 ** 27 + (low(random) >>> 5);
    }
    return offers;
  },
  super(hash, k, seed) {
    const stepBits = Math.max(1, Math.ceil(Math.log2(k)));
    const order = overSeeds(k, (bin) => bin);
    const offers = [];
    for (let step = 0; step < k; step++) {
      const random = splitMix(u64(hash * (splitMix(seed, 0) | 1n)), step);
      const place = step + pick(random, k - step);
      [order[step], order[place]] = [order[place], order[step]];
      offers[order[step]] = step * 2 ** (32 - stepBits) + (low(random) >>> stepBits);
    }
    return offers;
  },
};

/** Saved signatures depend on these. */
const PINNED = {
  fast: 'RE1OSAEAAAAgAAAABAAAAAAAAAAqAAAAAAAAAAUAAAARAAAAAgPyA2WMDAtK6k4BowE/Bw==',
  super: 'RE1OSAEAAAAgAAAABAAAAAEAAAAqAAAAAAAAAAUAAAARAAAAO8tpG2xm12+MI6EP/BFpZw==',
  classic: 'RE1OSAEAAAAgAAAABAAAAAIAAAAqAAAAAAAAAAUAAAARAAAALYUdA2WMDAM1KyMArMYpAA==',
};

describe.each(['fast', 'super', 'classic'])('MinHash with sketch %s', (sketch) => {
  it.each([
    [1, 1],
    [3, 100],
    [60, 100],
    [300, 64],
  ])('gives the signature of its definition, for %i items and %i values', (count, length) => {
    const offers = items(0, count).map((item) => {
      const [first, second] = hashItem(item, 9);
      return OFFERS[sketch](BigInt(first) | (BigInt(second) << 32n), length, 9n);
    });
    const least = overSeeds(length, (bin) => Math.min(...offers.map((offer) => offer[bin])));
    expect([...of(items(0, count), { sketch, length, seed: 9 }).values()]).toEqual(least);
  });

  it('keeps its pinned bytes', () => {
    const saved = new MinHash({ sketch, length: 4 }).addText(
      'The quick brown fox jumps over the dog',
    );
    expect(Buffer.from(saved.toBytes()).toString('base64')).toBe(PINNED[sketch]);
  });

  it.each([6, 60, 600])(
    'estimates without bias, and within the binomial variance, at size %i',
    (size) => {
      const trials = 150;
      const results = overSeeds(trials, (seed) => {
        const text = (start, count) =>
          new MinHash({ sketch, seed, ngram: 1 }).addText(words(start, count));
        const [a, b] = [text(0, size), text(size / 3, size * (4 / 3))];
        const compact = (bits) => a.compact(bits).similarity(b.compact(bits));
        return [a.similarity(b), compact(1), compact(4), a.containment(b), a.count() / size];
      });
      const [jaccard, containment, k] = [0.4, 2 / 3, 256];
      const agreeing = (chance) => jaccard + (1 - jaccard) * chance;
      const variance = (chance) =>
        (agreeing(chance) * (1 - agreeing(chance))) / k / (1 - chance) ** 2;
      const theory = [
        [jaccard, variance(0)],
        [jaccard, variance(1 / 2)],
        [jaccard, variance(1 / 16)],
        [containment, (containment * (1 - containment)) / (k * 0.6)],
        [1, 1 / k],
      ];
      theory.forEach(([truth, expected], i) => {
        const errors = results.map((result) => result[i] - truth);
        expect(Math.abs(mean(errors)), `bias ${i}`).toBeLessThan(4 * Math.sqrt(expected / trials));
        expect(mean(errors.map((error) => error ** 2)), `variance ${i}`).toBeLessThan(
          1.4 * expected,
        );
      });
    },
  );

  it('merges to the signature of the union, in any order and batches', () => {
    const union = of(items(0, 9000).reverse(), { sketch });
    const part = of(items(0, 20), { sketch });
    expect(part.containment(of(items(0, 60), { sketch }))).toBe(1);
    expect(part.merge(of(items(10, 8990), { sketch })).values()).toEqual(union.values());
    expect(Math.abs(union.count() / 9000 - 1)).toBeLessThan(0.2);
  });
});

describe('MinHash', () => {
  it('halves the variance on small sets with SuperMinHash, as Ertl shows', () => {
    const squares = overSeeds(400, (seed) => {
      const [a, b] = [0, 10].map((start) => of(items(start, 30), { sketch: 'super', seed }));
      return (a.similarity(b) - 0.5) ** 2;
    });
    expect(mean(squares) / (0.25 / 256)).toBeGreaterThan(0.38);
    expect(mean(squares) / (0.25 / 256)).toBeLessThan(0.62);
  });

  it('finds an empty set like no other', () => {
    const blank = new MinHash().addText(' \n');
    expect([blank.count(), blank.similarity(new MinHash()), blank.containment(blank)]).toEqual([
      0, 0, 0,
    ]);
  });

  it('comes back from its bytes with its settings, whole or compact', () => {
    const options = {
      length: 99,
      sketch: 'super',
      seed: 7,
      tokenizer: 'char',
      normalize: ['digits'],
    };
    const whole = new MinHash(options).addText(words(0, 40));
    const back = MinHash.fromBytes(Buffer.concat([Buffer.of(0), whole.toBytes()]).subarray(1));
    expect(back.settings).toEqual({ ...options, ngram: 24 });
    expect(back.values()).toEqual(whole.values());
    const compact = whole.compact(2).toBytes();
    expect(compact.length).toBe(36 + 25);
    expect(CompactMinHash.fromBytes(compact).similarity(whole.compact(2))).toBe(1);
    expect(() => MinHash.fromBytes(compact)).toThrow('Use CompactMinHash.fromBytes');
    expect(() => CompactMinHash.fromBytes(whole.toBytes())).toThrow('Use MinHash.fromBytes');
    expect(() => MinHash.fromBytes(whole.toBytes().subarray(0, 99))).toThrow('cut short');
  });

  it('refuses to combine signatures with different settings', () => {
    const others = {
      length: 128,
      sketch: 'classic',
      seed: 1,
      tokenizer: 'space',
      ngram: 3,
      normalize: 'none',
    };
    for (const [key, value] of Object.entries(others)) {
      const [usual, other] = [new MinHash(), new MinHash({ [key]: value })];
      for (const method of ['similarity', 'containment', 'merge']) {
        expect(() => usual[method](other)).toThrow(`cannot combine ${key}`);
      }
      expect(() => usual.compact().similarity(other.compact())).toThrow(`cannot combine ${key}`);
    }
    expect(() => new MinHash().compact(1).similarity(new MinHash().compact(2))).toThrow('bits');
    expect(() => new MinHash().compact(3)).toThrow('bits must be 1, 2, 4 or 8');
  });
});
