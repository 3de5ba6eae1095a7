// Seeded vocabularies with Zipf's word frequencies, and a fast writer of JSONL records from them.
import { closeSync, openSync, writeSync } from 'node:fs';

export type Language = 'english' | 'chinese';

/** A counter passed through MurmurHash3's finaliser, so that any stream can be started anywhere. */
export class Random {
  private state: number;

  constructor(seed: number, stream: number) {
    this.state = mix(mix(seed) + stream);
  }

  bits(): number {
    this.state = (this.state + 0x9e3779b9) | 0;
    return mix(this.state);
  }

  fraction(): number {
    return (this.bits() >>> 0) / 2 ** 32;
  }

  below(limit: number): number {
    return Math.floor(this.fraction() * limit);
  }
}

function mix(value: number): number {
  let x = Math.imul(value ^ (value >>> 16), 0x85ebca6b);
  x = Math.imul(x ^ (x >>> 13), 0xc2b2ae35);
  return x ^ (x >>> 16);
}

const DRAW_BITS = 20;
/** Each spelling has a slot of this many bytes, so that copying one is four 32-bit moves. */
const SLOT = 16;
const LETTERS = 'eeeeeetttttaaaaooooiiiinnnnsssrrrhhhllddccuumfpgwybvk';
/** What follows a word, as JSON: usually, after a clause, a sentence, a paragraph, a quotation. */
const BREAKS = {
  english: [' ', ', ', '. ', '.\\n\\n', '” '],
  chinese: ['', '，', '。', '。\\n\\n', '”'],
};

export class Vocabulary {
  readonly size: number;
  private readonly draws = new Uint16Array(1 << DRAW_BITS);
  private readonly slots: DataView;
  private readonly lengths: Uint8Array;

  constructor(language: Language) {
    const words = language === 'english' ? englishWords(50_000) : hanCharacters(5_000);
    this.size = words.length;
    const spellings = [...words, ...BREAKS[language]];
    const bytes = Buffer.alloc(spellings.length * SLOT);
    this.lengths = Uint8Array.from(spellings, (word, i) => bytes.write(word, i * SLOT));
    this.slots = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);

    const weights = words.map((_, rank) => 1 / (rank + 2));
    const scale = this.draws.length / weights.reduce((a, b) => a + b);
    let reached = 0;
    weights.forEach((weight, word) => {
      this.draws.fill(word, Math.round(reached * scale), Math.round((reached + weight) * scale));
      reached += weight;
    });
  }

  draw(random: Random): number {
    return this.draws[random.bits() >>> (32 - DRAW_BITS)];
  }

  /** Spells the words at `at` and returns the end. Equal words get equal punctuation. */
  spell(words: Uint16Array, target: DataView, at: number): number {
    let end = at;
    for (let i = 0; i < words.length; i++) {
      const roll = Math.imul(words[i] + i * 0x10001, 0x9e3779b1) >>> 23;
      const pause = roll >= 64 ? 0 : roll >= 32 ? 1 : roll >= 8 ? 2 : roll >= 1 ? 3 : 4;
      end = this.copy(words[i], target, end);
      end = this.copy(this.size + (i + 1 < words.length ? pause : 2), target, end);
    }
    return end;
  }

  private copy(spelling: number, target: DataView, at: number): number {
    const length = this.lengths[spelling];
    for (let i = 0; i < length; i += 4) {
      target.setInt32(at + i, this.slots.getInt32(spelling * SLOT + i, true), true);
    }
    return at + length;
  }
}

/** Common words are short; some have a capital or an accent. No two differ only by case. */
function englishWords(count: number): string[] {
  const random = new Random(1, 0);
  const words = new Set<string>();
  while (words.size < count) {
    const length = 1 + Math.floor(Math.log2(words.size + 2) / 3) + random.below(5);
    const letters = Array.from({ length }, () => LETTERS[random.below(LETTERS.length)]);
    if (words.size > 1000 && random.below(200) === 0) letters[length - 1] = 'é';
    words.add(letters.join(''));
  }
  return [...words].map((word, i) => (i % 9 === 8 ? word[0].toUpperCase() + word.slice(1) : word));
}

function hanCharacters(count: number): string[] {
  return Array.from({ length: count }, (_, i) =>
    String.fromCodePoint(0x4e00 + ((i * 7919) % 20_902)),
  );
}

/** Writes records `from` up to `to`, each `{"id":"doc-N","text":…}` with the words given for N. */
export function writeRecords(
  path: string,
  [from, to]: [number, number],
  vocabulary: Vocabulary,
  wordsOf: (record: number) => Uint16Array,
): void {
  const flushAt = 1 << 20;
  // The rest is room for one more record, of up to 100,000 words.
  const buffer = Buffer.alloc(flushAt * 5);
  const view = new DataView(buffer.buffer, buffer.byteOffset, buffer.length);
  const file = openSync(path, 'w');
  let end = 0;
  for (let record = from; record < to; record++) {
    end += buffer.write(`{"id":"doc-${record}","text":"`, end, 'latin1');
    end = vocabulary.spell(wordsOf(record), view, end);
    end += buffer.write('"}\n', end, 'latin1');
    if (end >= flushAt || record === to - 1) {
      for (let done = 0; done < end; ) done += writeSync(file, buffer, done, end - done);
      end = 0;
    }
  }
  closeSync(file);
}
