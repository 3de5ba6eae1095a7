/** The options that say what a shingle is. */
import { MAX_NGRAM, TOKENIZERS } from '../../kernel/shingler.js';
import type { ShingleSettings } from '../../methods/shingling.js';
import { choice, integer } from './kinds.js';
import { option, type ValuesOf } from './option.js';

export const shingleOptions = {
  tokenizer: option(choice(TOKENIZERS), {
    group: 'Matching',
    default: 'word',
    help: 'word: letters and digits, by character in scripts without spaces; space: split at whitespace, for code; char: code points',
  }),
  ngram: option(integer(1, MAX_NGRAM), {
    group: 'Matching',
    defaultText: '5; 24 for char',
    help: 'tokens in a shingle',
  }),
};

export function shingleSettings({
  tokenizer,
  ngram,
}: ValuesOf<typeof shingleOptions>): ShingleSettings {
  return { tokenizer, ngram: ngram ?? (tokenizer === 'char' ? 24 : 5) };
}
