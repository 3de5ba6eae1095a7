/** The kernel's SimHash functions, which assembly/methods/simhash.ts describes. */
import type { Kernel, KernelFunctions } from './kernel.js';

interface SimHashFunctions extends KernelFunctions {
  simhash(hashes: number, count: number, to: number): void;
  simhashWeighted(hashes: number, weights: number, count: number, to: number): void;
}

export function simhasherOf(kernel: Kernel): SimHashFunctions {
  return kernel.call as SimHashFunctions;
}
