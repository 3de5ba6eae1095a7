// What `dedup simhash` must compute from the hashes of shingles: plain votes, and all pairs.
import { Kernel } from '../../src/kernel/kernel.js';
import { TextSlot } from '../../src/kernel/normalizer.js';
import { Shingler } from '../../src/kernel/shingler.js';
import { normalized } from './definition.js';

function splitMix(seed) {
  let z = BigInt.asUintN(64, seed + 0x9e3779b97f4a7c15n);
  z = BigInt.asUintN(64, (z ^ (z >> 30n)) * 0xbf58476d1ce4e5b9n);
  z = BigInt.asUintN(64, (z ^ (z >> 27n)) * 0x94d049bb133111ebn);
  return z ^ (z >> 31n);
}

const halves = (value) => [Number(value & 0xffffffffn), Number(value >> 32n)];

/** The fingerprint, as two words, of a Map from 64-bit hashes to weights. */
export function vote(weights) {
  const sums = new Float64Array(64);
  let least = 1n << 64n;
  for (const [feature, weight] of weights) {
    const hash = splitMix(feature);
    const words = halves(hash);
    for (let bit = 0; bit < 64; bit++) {
      sums[bit] += (((words[bit >> 5] >>> bit) & 1) * 2 - 1) * weight;
    }
    if (hash < least) least = hash;
  }
  const words = halves(splitMix(least));
  sums.forEach((sum, bit) => {
    if (sum > 0) words[bit >> 5] |= 1 << bit;
    if (sum < 0) words[bit >> 5] &= ~(1 << bit);
  });
  return words.map((word) => word >>> 0);
}

export function fingerprintsOf(texts, weights, ngram = 5) {
  const kernel = new Kernel(['nfkc', 'lowercase']);
  const [slot, shingler] = [new TextSlot(kernel), new Shingler(kernel, 'word', ngram)];
  const counted = new Map();
  const having = new Map();
  const distinct = texts.map((text) => normalized(text));
  for (const text of new Set(distinct)) {
    slot.set([text]);
    const count = shingler.list(slot.address, slot.length);
    const times = new Map();
    for (const hash of new BigUint64Array(kernel.heap.bytes.buffer, shingler.address, count)) {
      times.set(hash, (times.get(hash) ?? 0) + 1);
    }
    if (weights === 'tfidf')
      for (const hash of times.keys()) having.set(hash, (having.get(hash) ?? 0) + 1);
    counted.set(text, times);
  }
  const idf = (hash) =>
    Math.round(256 * (1 + Math.log((1 + counted.size) / (1 + having.get(hash)))));
  const weigh = {
    none: () => 1,
    tf: (_, times) => times,
    tfidf: (hash, times) => times * idf(hash),
  };
  return distinct.map((text) =>
    vote([...counted.get(text)].map(([hash, times]) => [hash, weigh[weights](hash, times)])),
  );
}

const ONES = new Uint8Array(1 << 16);
for (let i = 1; i < ONES.length; i++) ONES[i] = ONES[i >> 1] + (i & 1);

export function apart(a, b) {
  const low = a[0] ^ b[0];
  const high = a[1] ^ b[1];
  return ONES[low & 0xffff] + ONES[low >>> 16] + ONES[high & 0xffff] + ONES[high >>> 16];
}

export function closePairs(fingerprints, distance) {
  const pairs = [];
  for (let a = 0; a < fingerprints.length; a++) {
    for (let b = a + 1; b < fingerprints.length; b++) {
      if (apart(fingerprints[a], fingerprints[b]) <= distance) pairs.push([a, b]);
    }
  }
  return pairs;
}

/** The first member of each member's component. */
export function firstOfComponents(count, pairs) {
  const parents = Array.from({ length: count }, (_, i) => i);
  const find = (i) => (parents[i] === i ? i : find(parents[i]));
  for (const pair of pairs) {
    const roots = pair.map(find);
    parents[Math.max(...roots)] = Math.min(...roots);
  }
  return parents.map(find);
}

/** Rows of [row, kept row, distance], from 1, for `--link components --keep first`. */
export function simhashRemovals(fingerprints, distance) {
  return firstOfComponents(fingerprints.length, closePairs(fingerprints, distance))
    .map((kept, i) => [i + 1, kept + 1, apart(fingerprints[i], fingerprints[kept])])
    .filter(([row, kept]) => row !== kept);
}
