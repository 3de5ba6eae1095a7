/**
 * HyperLogLog: how many distinct items there are, in fixed memory. The estimator is Ertl's (arXiv
 * 1702.01284), which holds from none to billions without tables of corrections.
 */
import {
  checkSettings,
  packSketch,
  refuseOtherSettings,
  type SketchKind,
  unpackSketch,
} from './counting-format.js';
import { hashItem, type Item } from './item-hash.js';

export interface HyperLogLogOptions {
  /** The sketch takes 2^precision bytes. From 4 to 22; 14 by default, for an error of 0.8%. */
  precision?: number;
  /** Picks the hash function; 42 by default. */
  seed?: number;
}

const KIND: SketchKind<keyof HyperLogLogOptions> = {
  name: 'HyperLogLog',
  magic: 'DHLL',
  ranges: { precision: [4, 22], seed: [0, 2 ** 32 - 1] },
};

/** Ertl's σ: what the share `x` of empty registers adds to the harmonic sum. */
function sigma(x: number): number {
  if (x === 1) return Number.POSITIVE_INFINITY;
  let sum = x;
  for (let power = x * x, weight = 1; sum + power * weight > sum; power *= power, weight *= 2) {
    sum += power * weight;
  }
  return sum;
}

export class HyperLogLog {
  readonly precision: number;
  readonly seed: number;
  private readonly registers: Uint8Array;

  constructor({ precision = 14, seed = 42, ...others }: HyperLogLogOptions = {}) {
    checkSettings(KIND, { precision, seed, ...others });
    this.precision = precision;
    this.seed = seed;
    this.registers = new Uint8Array(2 ** precision);
  }

  static fromBytes(bytes: Uint8Array): HyperLogLog {
    const { settings, counters } = unpackSketch(KIND, bytes, ({ precision }) => 2 ** precision);
    const sketch = new HyperLogLog(settings);
    sketch.registers.set(counters);
    return sketch;
  }

  /** The standard error of `count`, as a share of it. */
  get standardError(): number {
    return 1.04 / Math.sqrt(this.registers.length);
  }

  add(item: Item): this {
    const hash = hashItem(item, this.seed);
    return this.addHash(hash[0], hash[1]);
  }

  /** Adds an item by the two 32-bit halves of a well-mixed hash of your own. */
  addHash(high: number, low: number): this {
    const { precision, registers } = this;
    const rest = high << precision;
    const rank = 1 + (rest === 0 ? 32 - precision + Math.clz32(low) : Math.clz32(rest));
    const register = high >>> (32 - precision);
    if (rank > registers[register]) registers[register] = rank;
    return this;
  }

  /** The estimated number of distinct items. */
  count(): number {
    const size = this.registers.length;
    const ranks = new Uint32Array(256);
    for (const rank of this.registers) ranks[rank]++;
    // Full registers need no term of their own: it would take some 2^60 items to fill them.
    let sum = size * sigma(ranks[0] / size);
    for (let rank = 1; rank < ranks.length; rank++) sum += ranks[rank] / 2 ** rank;
    return Math.round((size * size) / (2 * Math.LN2 * sum));
  }

  /** Adds every item of `other`, which must have the same settings. */
  merge(other: HyperLogLog): this {
    refuseOtherSettings(KIND, this, other);
    const { registers } = this;
    for (let i = 0; i < registers.length; i++) {
      registers[i] = Math.max(registers[i], other.registers[i]);
    }
    return this;
  }

  toBytes(): Uint8Array {
    return packSketch(KIND, this, this.registers);
  }
}
