/** MinHash signatures of one shingle list at a time, in kernel memory. */
import type { Kernel } from './kernel.js';

export const MAX_SIGNATURE = 4096;

/** The bytes of a compact signature: 4 bits a value, padded to whole vectors. */
export function compactSize(length: number): number {
  return Math.ceil(length / 32) * 16;
}

export class Sketcher {
  /** Where `sketch` leaves the signature: `length` u32 values. */
  readonly address: number;
  private readonly factors: number;

  constructor(
    private readonly kernel: Kernel,
    readonly length: number,
    seed: number,
  ) {
    this.factors = kernel.heap.region(256 + length * 4).address;
    this.address = kernel.heap.region(compactSize(length) * 8).address;
    kernel.call.seedSketch(this.factors, length, seed);
  }

  sketch(shingles: number, count: number): void {
    this.kernel.call.sketch(shingles, count, this.factors, this.length, this.address);
  }
}
