/**
 * Code points and their properties. Text is UTF-8 with two additions: a lone surrogate is stored
 * as three bytes (WTF-8), and the byte 0xFF stands between two fields of a record.
 */
import { describe } from './host';

export const BOUNDARY: u32 = 0xff;

// Kept in step with ../characters.ts. The lowest bit means "looked up".
export const WORD: u32 = 2;
export const UNSPACED: u32 = 4;
export const SPACE: u32 = 8;
export const ATTACHES: u32 = 16;
export const CHANGES: u32 = 32;
export const CASED: u32 = 64;
export const CASE_IGNORABLE: u32 = 128;

const FLAGS = memory.data(0x110000);

export function byteAt(p: usize): u32 {
  return load<u8>(p);
}

/** The length of the character that starts with `lead`. */
export function widthOf(lead: u32): usize {
  if (lead < 0xe0) return lead < 0x80 ? 1 : 2;
  if (lead < 0xf0) return 3;
  return lead === BOUNDARY ? 1 : 4;
}

/** The character of `width` bytes at `p`. A boundary reads as 0x10FFFF, which has no property. */
export function codePointAt(p: usize, width: usize): u32 {
  const w = load<u32>(p);
  if (width === 3) return ((w & 0x0f) << 12) | ((w & 0x3f00) >> 2) | ((w >> 16) & 0x3f);
  if (width === 2) return ((w & 0x1f) << 6) | ((w >> 8) & 0x3f);
  if (width === 1) return (w & 0x80) === 0 ? w & 0x7f : 0x10ffff;
  return ((w & 7) << 18) | ((w & 0x3f00) << 4) | ((w & 0x3f0000) >> 10) | ((w >> 24) & 0x3f);
}

export function flagsAt(p: usize, width: usize): u32 {
  const codePoint = inline.always(codePointAt(p, width));
  let flags: u32 = load<u8>(FLAGS + codePoint);
  if (flags === 0) {
    flags = describe(codePoint) | 1;
    store<u8>(FLAGS + codePoint, flags);
  }
  return flags;
}

/** The length of the strictly valid non-ASCII UTF-8 character in the low bytes of `w`, or 0. */
export function validWidth(w: u32): usize {
  if ((w & 0xc0c0f0) === 0x8080e0) {
    const top = w & 0x200f;
    return top === 0 || top === 0x200d ? 0 : 3; // overlong, or a surrogate
  }
  if ((w & 0xc0e0) === 0x80c0) return (w & 0x1e) === 0 ? 0 : 2;
  if ((w & 0xc0c0c0f8) === 0x808080f0) {
    const plane = ((w & 7) << 2) | ((w >> 12) & 3);
    return plane === 0 || plane > 16 ? 0 : 4;
  }
  return 0;
}

export function validUtf8(from: usize, length: usize): bool {
  const end = from + length;
  let p = from;
  while (p < end) {
    const high = i8x16.bitmask(v128.load(p));
    if (high === 0) {
      p += 16;
      continue;
    }
    p += ctz(high);
    while (p < end && byteAt(p) >= 0x80) {
      const width = inline.always(validWidth(load<u32>(p)));
      p += width;
      if (width === 0 || p > end) return false;
    }
  }
  return true;
}

/** Writes a code point, or a lone surrogate, and gives the address after it. */
export function putCodePoint(to: usize, c: u32): usize {
  if (c < 0x80) {
    store<u8>(to, c);
    return to + 1;
  }
  if (c < 0x800) {
    store<u16>(to, 0x80c0 | (c >> 6) | ((c & 0x3f) << 8));
    return to + 2;
  }
  if (c < 0x10000) {
    store<u32>(to, 0x8080e0 | (c >> 12) | ((c & 0xfc0) << 2) | ((c & 0x3f) << 16));
    return to + 3;
  }
  const low = ((c & 0xfc0) << 10) | ((c & 0x3f) << 24);
  store<u32>(to, 0x808080f0 | (c >> 18) | ((c & 0x3f000) >> 4) | low);
  return to + 4;
}

export function countCodePoints(from: usize, length: usize): u32 {
  let count: u32 = 0;
  for (let done: usize = 0; done < length; done += 16) {
    const starts = i8x16.bitmask(i8x16.ge_s(v128.load(from + done), i8x16.splat(-64)));
    count += popcnt(starts & ((1 << (<i32>min<usize>(length - done, 16))) - 1));
  }
  return count;
}
