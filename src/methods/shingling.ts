/** How the methods that compare shingles get them. */
import type { Kernel } from '../kernel/kernel.js';
import { Shingler, type Tokenizer } from '../kernel/shingler.js';

export interface ShingleSettings {
  tokenizer: string;
  ngram: number;
}

export async function loadShingler(kernel: Kernel, settings: ShingleSettings): Promise<Shingler> {
  return new Shingler(kernel, settings.tokenizer as Tokenizer, settings.ngram);
}
