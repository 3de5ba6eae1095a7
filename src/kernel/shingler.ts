/** Shingles of one text at a time, as 64-bit hashes in kernel memory. */
import type { Region } from './heap.js';
import type { Kernel } from './kernel.js';

/** In the order of the kernel's tokenizer numbers. */
export const TOKENIZERS = ['word', 'space', 'char'] as const;
export type Tokenizer = (typeof TOKENIZERS)[number];

export function isBuiltIn(name: string): name is Tokenizer {
  return TOKENIZERS.includes(name as Tokenizer);
}

/** Past this, a rolling hash modulo 2^64 has collisions that depend on the text's pattern. */
export const MAX_NGRAM = 256;

/** Fills `into` with a 64-bit hash for each token of the text; gives how many there are. */
export type TokenSource = (text: number, length: number, into: Region) => number;

export class Shingler {
  private readonly hashes: Region;
  private readonly scratch: Region;

  constructor(
    private readonly kernel: Kernel,
    private readonly tokenizer: Tokenizer | TokenSource,
    private readonly ngram: number,
  ) {
    this.hashes = kernel.heap.region(1 << 18);
    this.scratch = kernel.heap.region(1 << 18);
  }

  /** Where the last call left its hashes. */
  get address(): number {
    return this.hashes.address;
  }

  /** The shingles of a normalised text in order, repeats included; gives their count. */
  list(text: number, length: number): number {
    const { kernel, tokenizer, hashes, ngram } = this;
    if (typeof tokenizer === 'function') {
      const count = tokenizer(text, length, hashes);
      return kernel.call.shingleTokens(
        text,
        length,
        hashes.reserve(length, count * 8),
        count,
        ngram,
      );
    }
    const to = hashes.reserve(length * (tokenizer === 'char' ? 8 : 4) + 8);
    return kernel.call.shingle(text, length, TOKENIZERS.indexOf(tokenizer), ngram, to);
  }

  /** The distinct shingles in ascending order; gives their count. */
  set(text: number, length: number): number {
    const count = this.list(text, length);
    const scratch = this.scratch.reserve(count * 8 + Math.min(count * 8, 1 << 26) + 16);
    return this.kernel.call.sortSet(this.hashes.address, count, scratch);
  }
}
