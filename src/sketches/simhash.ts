/**
 * SimHash (Charikar, 2002): a fingerprint of weighted features. Two fingerprints differ in each bit
 * with a chance of about θ/π, where θ is the angle between their vectors of weights.
 */

import { DedupError } from '../errors.js';
import { Kernel } from '../kernel/kernel.js';
import { simhasherOf } from '../kernel/simhasher.js';
import {
  checkSettings,
  packSketch,
  refuseUnknown,
  type SketchKind,
  unpackSketch,
} from './counting-format.js';
import { hammingDistance } from './hamming.js';
import { hashItem, type Item } from './item-hash.js';

export interface SimHashOptions {
  /** The width: a multiple of 32, up to 4,096; 64 by default. */
  bits?: number;
  /** Picks the hash function; 42 by default. */
  seed?: number;
}

/** A feature with a weight of 1, or a feature and its weight. The weights of repeats add up. */
export type SimHashFeature = Item | readonly [feature: Item, weight: number];

const KIND: SketchKind<keyof SimHashOptions> = {
  name: 'SimHash',
  magic: 'DSIM',
  ranges: { bits: [32, 4096], seed: [0, 2 ** 32 - 1] },
};

const refuse = (reason: string): Error => new DedupError('usage', `SimHash: ${reason}`);

let shared: Kernel | undefined;

function weighted(feature: SimHashFeature): readonly [Item, number] {
  if (!Array.isArray(feature)) return [feature as Item, 1];
  if (Number.isFinite(feature[1])) return feature as [Item, number];
  throw refuse(`a weight must be a finite number, not ${feature[1]}.`);
}

export class SimHash {
  private readonly words: Uint32Array;

  private constructor(
    readonly bits: number,
    readonly seed: number,
  ) {
    checkSettings(KIND, { bits, seed });
    if (bits % 32 !== 0) throw refuse(`bits must be a multiple of 32, not ${bits}.`);
    this.words = new Uint32Array(bits / 32);
  }

  /** The fingerprint of a list of features, or of a Map from features to weights. */
  static of(features: Iterable<SimHashFeature>, options: SimHashOptions = {}): SimHash {
    if (typeof features === 'string') throw refuse('give a list of features, not one string.');
    refuseUnknown('SimHash', options, ['bits', 'seed']);
    const { bits = 64, seed = 42 } = options;
    const sketch = new SimHash(bits, seed);
    const all = Array.from(features, weighted).filter(([, weight]) => weight !== 0);
    shared ??= new Kernel();
    const { heap } = shared;
    const region = heap.region(all.length * 16 + 8);
    const [hashes, weights, result] = [0, 8, 16].map((at) => region.address + all.length * at);
    try {
      new Float64Array(heap.words.buffer, weights).set(all.map(([, weight]) => weight));
      for (let word = 0; word < sketch.words.length; word += 2) {
        const wordSeed = seed + Math.imul(word, 0x9e3779b1);
        for (const [i, [item]] of all.entries()) {
          heap.words.set(hashItem(item, wordSeed), hashes / 4 + i * 2);
        }
        simhasherOf(shared).simhashWeighted(hashes, weights, all.length, result);
        const size = Math.min(2, sketch.words.length - word);
        sketch.words.set(heap.words.subarray(result / 4, result / 4 + size), word);
      }
    } finally {
      region.release();
    }
    return sketch;
  }

  static fromBytes(bytes: Uint8Array): SimHash {
    const { settings, counters } = unpackSketch(KIND, bytes, ({ bits }) => bits / 8);
    const sketch = new SimHash(settings.bits, settings.seed);
    new Uint8Array(sketch.words.buffer).set(counters);
    return sketch;
  }

  /** The fingerprint as one unsigned number. */
  get value(): bigint {
    return this.words.reduceRight((high, word) => (high << 32n) | BigInt(word), 0n);
  }

  /** In how many bits it differs from `other`, which must have the same settings. */
  distance(other: SimHash): number {
    for (const key of ['bits', 'seed'] as const) {
      if (this[key] === other[key]) continue;
      throw refuse(
        `cannot compare ${key} ${this[key]} with ${key} ${other[key]}. Make both with the same settings.`,
      );
    }
    return hammingDistance(this.words, 0, other.words, 0, this.words.length);
  }

  /** The share of bits that agree: 1 for equal fingerprints, about 0.5 for unrelated ones. */
  similarity(other: SimHash): number {
    return 1 - this.distance(other) / this.bits;
  }

  /** An estimate of the cosine between the two vectors of weights. */
  cosine(other: SimHash): number {
    return Math.cos((Math.PI * this.distance(other)) / this.bits);
  }

  toBytes(): Uint8Array {
    return packSketch(KIND, this, new Uint8Array(this.words.buffer));
  }
}
