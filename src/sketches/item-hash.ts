/** The hash of the counting sketches: the first 64 bits of Appleby's MurmurHash3_x86_128. */
import { encodeText } from '../kernel/wtf8.js';

/** A string counts as its UTF-8 bytes; different lone surrogates are different items. */
export type Item = string | Uint8Array;

const C1 = 0x239b961b;
const C2 = 0xab0e9789;
const C3 = 0x38b34ae5;
const C4 = 0xa1e38b93;

const { imul } = Math;
const rotate = (x: number, bits: number): number => (x << bits) | (x >>> (32 - bits));

function finish(word: number): number {
  const x = imul(word ^ (word >>> 16), 0x85ebca6b);
  const y = imul(x ^ (x >>> 13), 0xc2b2ae35);
  return y ^ (y >>> 16);
}

/** The little-endian word at `at`, with zeros from `end` on. */
function wordAt(bytes: Uint8Array, at: number, end: number): number {
  if (at + 4 <= end) {
    return bytes[at] | (bytes[at + 1] << 8) | (bytes[at + 2] << 16) | (bytes[at + 3] << 24);
  }
  let word = 0;
  for (let i = end - 1; i >= at; i--) word = (word << 8) | bytes[i];
  return word;
}

const hash = new Uint32Array(2);

/** Two words, which the next call replaces. */
export function hashBytes(bytes: Uint8Array, start: number, end: number, seed = 0): Uint32Array {
  let a = seed | 0;
  let b = a;
  let c = a;
  let d = a;
  for (let at = start; at < end; at += 16) {
    const whole = at + 16 <= end;
    a ^= imul(rotate(imul(wordAt(bytes, at, end), C1), 15), C2);
    if (whole) a = (imul(rotate(a, 19) + b, 5) + 0x561ccd1b) | 0;
    b ^= imul(rotate(imul(wordAt(bytes, at + 4, end), C2), 16), C3);
    if (whole) b = (imul(rotate(b, 17) + c, 5) + 0x0bcaa747) | 0;
    c ^= imul(rotate(imul(wordAt(bytes, at + 8, end), C3), 17), C4);
    if (whole) c = (imul(rotate(c, 15) + d, 5) + 0x96cd1c35) | 0;
    d ^= imul(rotate(imul(wordAt(bytes, at + 12, end), C4), 18), C1);
    if (whole) d = (imul(rotate(d, 13) + a, 5) + 0x32ac3b17) | 0;
  }
  const length = end - start;
  a = ((a ^ length) + (b ^ length) + (c ^ length) + (d ^ length)) | 0;
  b = finish(((b ^ length) + a) | 0);
  hash[0] = finish(a) + b + finish(((c ^ length) + a) | 0) + finish(((d ^ length) + a) | 0);
  hash[1] = hash[0] + b;
  return hash;
}

const encoded = new Uint8Array(3 << 12);

/** Two words, which the next call replaces. */
export function hashItem(item: Item, seed: number): Uint32Array {
  if (item instanceof Uint8Array) return hashBytes(item, 0, item.length, seed);
  if (typeof item !== 'string') throw new TypeError('an item must be a string or a Uint8Array');
  const bytes = item.length * 3 <= encoded.length ? encoded : new Uint8Array(item.length * 3);
  return hashBytes(bytes, 0, encodeText(item, bytes), seed);
}
