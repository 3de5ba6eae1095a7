/** MinHash signatures of one shingle list at a time, in kernel memory. */
import type { Region } from './heap.js';
import type { Kernel, KernelFunctions } from './kernel.js';

export const MAX_SIGNATURE = 4096;

/** Fast Similarity Sketching, SuperMinHash, and one permutation for each value. */
export const SKETCHES = ['fast', 'super', 'classic'] as const;
export type SketchKind = (typeof SKETCHES)[number];

type Sketch = KernelFunctions['sketch'];
const KERNEL_NAMES = { fast: 'sketch', super: 'sketchSuper', classic: 'sketchClassic' } as const;
type SketchFunctions = KernelFunctions & Record<(typeof KERNEL_NAMES)[SketchKind], Sketch>;

/** The bytes of a compact signature: 4 bits a value, padded to whole vectors. */
export function compactSize(length: number): number {
  return Math.ceil(length / 32) * 16;
}

export class Sketcher {
  /** Where `sketch` leaves the signature: `length` u32 values. */
  readonly address: number;
  private readonly factors: Region;
  private readonly signature: Region;
  private readonly fill: Sketch;

  constructor(
    kernel: Kernel,
    readonly length: number,
    seed: number,
    kind: SketchKind = 'fast',
  ) {
    this.fill = (kernel.call as SketchFunctions)[KERNEL_NAMES[kind]];
    this.factors = kernel.heap.region(256 + length * 4);
    this.signature = kernel.heap.region(compactSize(length) * 8);
    this.address = this.signature.address;
    kernel.call.seedSketch(this.factors.address, length, seed);
  }

  sketch(shingles: number, count: number): void {
    this.fill(shingles, count, this.factors.address, this.length, this.address);
  }

  /** Gives the kernel memory back. */
  release(): void {
    this.factors.release();
    this.signature.release();
  }
}
