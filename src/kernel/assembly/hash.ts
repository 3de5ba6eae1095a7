/** The 64-bit hashes of tokens and shingles. Stored signatures depend on every constant here. */

const FIRST: u64 = 0x9e3779b97f4a7c15;
const SECOND: u64 = 0xbf58476d1ce4e5b9;
const THIRD: u64 = 0x94d049bb133111eb;

/** 16 bytes of ones, then 16 of zeros: a load at 16 - n masks n bytes. */
const MASKS = memory.data(32, 16);
memory.fill(MASKS, 0xff, 16);

function fold(x: u64): u64 {
  return x ^ (x >> 32);
}

/** Spreads a value's bits; a bijection. A shift of 32 first would undo the fold of `hashShort`. */
export function scramble(x: u64): u64 {
  return fold((x ^ (x >> 27)) * THIRD);
}

/** Hashes at most 16 bytes without a branch. */
export function hashShort(p: usize, length: usize): u64 {
  const mask = MASKS + 16 - length;
  const low = load<u64>(p) & load<u64>(mask);
  const high = load<u64>(p, 8) & load<u64>(mask, 8);
  return fold(low * FIRST) + rotl<u64>(fold(high * SECOND), 16) + <u64>length;
}

export function hashBytes(from: usize, length: usize): u64 {
  let p = from;
  let left = length;
  let hash: u64 = 0;
  for (; left > 16; left -= 16, p += 16) hash = scramble(hash + hashShort(p, 16));
  return hash + hashShort(p, left);
}

/** The `index`th value of the SplitMix64 sequence from `seed`. */
export function seeded(seed: u64, index: u64): u64 {
  let z = seed + (index + 1) * FIRST;
  z = (z ^ (z >> 30)) * SECOND;
  z = (z ^ (z >> 27)) * THIRD;
  return z ^ (z >> 31);
}
