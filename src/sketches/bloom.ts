/**
 * A Bloom filter (Bloom, 1970): a set in fixed memory that may wrongly say it has an item, and
 * never wrongly says it has not.
 *
 * An item's MD5 digest seeds the generator sfc32, and each probe takes two of its outputs: a word
 * and a bit in it. Double hashing would be quicker, but cannot reach low rates in a small filter.
 * Saved filters depend on all of this, so a change needs a new VERSION.
 */
import { hash } from 'node:crypto';
import { crc32 } from 'node:zlib';
import { DedupError } from '../errors.js';
import { encodeText } from '../kernel/wtf8.js';

/** A saved filter is little-endian u32s: MAGIC, VERSION, hashes, the words, and a CRC-32 of those. */
const MAGIC = 0x4d4f4c42;
const VERSION = 1;
const HEADER = 12;
const MOST_BITS = 2 ** 33;
const MOST_HASHES = 64;

export interface BloomShape {
  /** The size of the filter: a multiple of 32, at most 2^33. */
  bits: number;
  /** How many bits an item sets, from 1 to 64. */
  hashes: number;
}

export interface BloomTarget {
  /** How many distinct items the filter is to hold. */
  capacity: number;
  /** The chance that it wrongly has an item, once it holds that many. */
  falsePositiveRate: number;
}

/** The smallest filter that meets a target. */
export function bloomShape({ capacity, falsePositiveRate: rate }: BloomTarget): BloomShape {
  if (!(capacity >= 1 && rate > 0 && rate < 1)) {
    const reason =
      'a Bloom filter needs a capacity of at least 1, and a falsePositiveRate above 0 and below 1.';
    throw new DedupError('usage', reason);
  }
  const hashes = Math.max(1, Math.min(MOST_HASHES, Math.round(-Math.log2(rate))));
  const bits = (-hashes * capacity) / Math.log1p(-(rate ** (1 / hashes)));
  return { bits: Math.ceil(bits / 32) * 32, hashes };
}

function digestOf(item: string | Uint8Array): Uint32Array {
  let bytes = item;
  if (typeof item === 'string' && !item.isWellFormed()) {
    bytes = new Uint8Array(Buffer.byteLength(item));
    encodeText(item, bytes);
  }
  const digest = hash('md5', bytes, 'buffer');
  return new Uint32Array(4).map((_, word) => digest.readUInt32LE(word * 4));
}

function countOnes(word: number): number {
  const pairs = word - ((word >>> 1) & 0x55555555);
  const nibbles = (pairs & 0x33333333) + ((pairs >>> 2) & 0x33333333);
  return Math.imul((nibbles + (nibbles >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
}

/** Items are strings or bytes; a string is the same item as its UTF-8 bytes. */
export class BloomFilter implements BloomShape {
  readonly bits: number;
  readonly hashes: number;
  private readonly words: Int32Array;

  constructor(settings: BloomTarget | BloomShape) {
    const given = { ...settings };
    const { bits, hashes } = 'bits' in given ? given : bloomShape(given);
    const fits = bits > 0 && bits <= MOST_BITS && bits % 32 === 0;
    if (!fits || !Number.isInteger(hashes) || hashes < 1 || hashes > MOST_HASHES) {
      throw new DedupError(
        'usage',
        `a Bloom filter cannot have ${bits} bits and ${hashes} hashes. Its bits are a multiple of 32 up to 2^33, and its hashes from 1 to ${MOST_HASHES}.`,
      );
    }
    this.bits = bits;
    this.hashes = hashes;
    this.words = new Int32Array(bits / 32);
  }

  /** Reads what `toBytes` gave. */
  static fromBytes(bytes: Uint8Array): BloomFilter {
    const saved = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
    const end = saved.length - 4;
    if (end < HEADER || saved.readUInt32LE(0) !== MAGIC) {
      throw new DedupError('state', 'these bytes are not a Bloom filter. Pass what toBytes gave.');
    }
    if (saved.readUInt32LE(4) !== VERSION) {
      const reason = `this Bloom filter has format version ${saved.readUInt32LE(4)}, not ${VERSION}. Build it again.`;
      throw new DedupError('state', reason);
    }
    if (crc32(saved.subarray(0, end)) !== saved.readUInt32LE(end)) {
      throw new DedupError('state', 'this Bloom filter is cut short or damaged. Build it again.');
    }
    const filter = new BloomFilter({ bits: (end - HEADER) * 8, hashes: saved.readUInt32LE(8) });
    new Uint8Array(filter.words.buffer).set(saved.subarray(HEADER, end));
    return filter;
  }

  /** The chance that `has` is true of an item never added, from the bits that are set. */
  get falsePositiveRate(): number {
    let ones = 0;
    for (let i = 0; i < this.words.length; i++) ones += countOnes(this.words[i]);
    return (ones / this.bits) ** this.hashes;
  }

  /** Adds an item. True if it is certainly new; false if the filter already seemed to have it. */
  add(item: string | Uint8Array): boolean {
    return this.probe(digestOf(item), 0, true);
  }

  /** As `add`, for an item known by its 128-bit digest: the four words from `at`. */
  addDigest(words: Uint32Array, at = 0): boolean {
    return this.probe(words, at, true);
  }

  has(item: string | Uint8Array): boolean {
    return !this.probe(digestOf(item), 0, false);
  }

  /** Adds every item of another filter with the same bits and hashes. */
  merge(other: BloomFilter): this {
    if (other.bits !== this.bits || other.hashes !== this.hashes) {
      throw new DedupError(
        'usage',
        `a Bloom filter of ${this.bits} bits and ${this.hashes} hashes cannot merge one of ${other.bits} and ${other.hashes}. Make both with the same settings.`,
      );
    }
    for (let i = 0; i < this.words.length; i++) this.words[i] |= other.words[i];
    return this;
  }

  toBytes(): Uint8Array {
    const end = HEADER + this.words.byteLength;
    const saved = new Uint32Array(end / 4 + 1);
    saved.set([MAGIC, VERSION, this.hashes]);
    saved.set(this.words, HEADER / 4);
    saved[end / 4] = crc32(new Uint8Array(saved.buffer, 0, end));
    return new Uint8Array(saved.buffer);
  }

  /** Whether any of a digest's bits was clear. */
  private probe(digest: Uint32Array, at: number, set: boolean): boolean {
    const { words } = this;
    const scale = words.length / 2 ** 32;
    let a = digest[at] | 0;
    let b = digest[at + 1] | 0;
    let c = digest[at + 2] | 0;
    let counter = digest[at + 3] | 0;
    let word = 0;
    let clear = 0;
    for (let step = 0; step < this.hashes * 2; step++) {
      const output = (a + b + counter) | 0;
      counter = (counter + 1) | 0;
      a = b ^ (b >>> 9);
      b = (c + (c << 3)) | 0;
      c = (((c << 21) | (c >>> 11)) + output) | 0;
      if ((step & 1) === 0) {
        word = Math.floor((output >>> 0) * scale);
      } else {
        const bit = 1 << (output >>> 27);
        clear |= bit & ~words[word];
        if (set) words[word] |= bit;
      }
    }
    return clear !== 0;
  }
}
