/** Numbers whole numbers below 2^53 in order of arrival: a Map without its limit of 2^24 keys. */
import { NumberList } from './number-list.js';

/** Mixes a whole number below 2^53 into 32 bits. */
export function mixNumber(value: number): number {
  const hash = Math.imul((value >>> 0) ^ Math.imul(value / 2 ** 32, 0x85ebca6b), 0x9e3779b1);
  return Math.imul(hash ^ (hash >>> 15), 0x2c1b3c6d) >>> 0;
}

export class NumberIndex {
  /** The values, by slot. */
  readonly values = new NumberList();
  /** Open addressing: a slot plus one, or 0. */
  private table = new Uint32Array(128);
  private shift = 25;

  get size(): number {
    return this.values.length;
  }

  /** The slot of `value`, or -1. */
  find(value: number): number {
    return this.table[this.place(value)] - 1;
  }

  /** The slot of `value`; a new value gets the next one. */
  add(value: number): number {
    const place = this.place(value);
    if (this.table[place] !== 0) return this.table[place] - 1;
    this.values.push(value);
    this.table[place] = this.size;
    if (this.size * 2 > this.table.length) this.grow();
    return this.size - 1;
  }

  clear(): void {
    this.table.fill(0);
    this.values.length = 0;
  }

  private place(value: number): number {
    const { table } = this;
    const { items } = this.values;
    let place = mixNumber(value) >>> this.shift;
    while (table[place] !== 0 && items[table[place] - 1] !== value) {
      place = (place + 1) & (table.length - 1);
    }
    return place;
  }

  private grow(): void {
    this.table = new Uint32Array(this.table.length * 2);
    this.shift--;
    for (let slot = 0; slot < this.size; slot++) {
      this.table[this.place(this.values.items[slot])] = slot + 1;
    }
  }
}
