/**
 * The count-min sketch (Cormode and Muthukrishnan, 2005): how often each item occurred, in fixed
 * memory. An estimate is never too low, and is too high by more than e / width of all that was
 * added with a chance of at most e^-depth.
 */
import { DedupError } from '../errors.js';
import {
  checkSettings,
  packSketch,
  refuseOtherSettings,
  type SketchKind,
  unpackSketch,
} from './counting-format.js';
import { hashItem, type Item } from './item-hash.js';

export interface CountMinOptions {
  /** Counters in each row, of 4 bytes each; 65,536 by default. */
  width?: number;
  /** Rows; 4 by default. */
  depth?: number;
  /** Picks the hash function; 42 by default. */
  seed?: number;
}

const KIND: SketchKind<keyof CountMinOptions> = {
  name: 'CountMin',
  magic: 'DCMS',
  ranges: { width: [1, 2 ** 24], depth: [1, 16], seed: [0, 2 ** 32 - 1] },
};

/** A counter stays here rather than wrap around. */
const FULL = 2 ** 32 - 1;

export class CountMin {
  readonly width: number;
  readonly depth: number;
  readonly seed: number;
  private readonly counters: Uint32Array;

  constructor({ width = 65_536, depth = 4, seed = 42, ...others }: CountMinOptions = {}) {
    checkSettings(KIND, { width, depth, seed, ...others });
    this.width = width;
    this.depth = depth;
    this.seed = seed;
    this.counters = new Uint32Array(width * depth);
  }

  static fromBytes(bytes: Uint8Array): CountMin {
    const { settings, counters } = unpackSketch(KIND, bytes, (s) => s.width * s.depth * 4);
    const sketch = new CountMin(settings);
    new Uint8Array(sketch.counters.buffer).set(counters);
    return sketch;
  }

  add(item: Item, times = 1): this {
    const hash = hashItem(item, this.seed);
    return this.addHash(hash[0], hash[1], times);
  }

  /** Adds an item by the two 32-bit halves of a well-mixed hash of your own. */
  addHash(high: number, low: number, times = 1): this {
    if (!Number.isInteger(times) || times < 0) {
      throw new DedupError('usage', `CountMin: times must be a whole number from 0, not ${times}.`);
    }
    const { counters } = this;
    for (let row = 0; row < this.depth; row++) {
      const place = this.place(high, low, row);
      counters[place] = Math.min(FULL, counters[place] + times);
    }
    return this;
  }

  /** How often `item` was added, or more. Counts stop at 2^32 - 1. */
  count(item: Item): number {
    const hash = hashItem(item, this.seed);
    return this.countHash(hash[0], hash[1]);
  }

  countHash(high: number, low: number): number {
    let least = FULL;
    for (let row = 0; row < this.depth; row++) {
      least = Math.min(least, this.counters[this.place(high, low, row)]);
    }
    return least;
  }

  /** Adds every item of `other`, which must have the same settings. */
  merge(other: CountMin): this {
    refuseOtherSettings(KIND, this, other);
    const { counters } = this;
    for (let i = 0; i < counters.length; i++) {
      counters[i] = Math.min(FULL, counters[i] + other.counters[i]);
    }
    return this;
  }

  toBytes(): Uint8Array {
    return packSketch(KIND, this, new Uint8Array(this.counters.buffer));
  }

  /** Each row's hash is mixed again, or two items that met in two rows would meet in all. */
  private place(high: number, low: number, row: number): number {
    const sum = (high + Math.imul(row, low)) | 0;
    const mixed = Math.imul(sum ^ (sum >>> 16), 0x85ebca6b) >>> 0;
    return row * this.width + Math.floor((mixed / 2 ** 32) * this.width);
  }
}
