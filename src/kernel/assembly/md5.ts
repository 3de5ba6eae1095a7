/**
 * MD5 (RFC 1321) of eight texts at once. One text is a single chain of dependent steps, so speed
 * comes only from running several: two vectors of four lanes, interleaved.
 */

const LANES: usize = 8;

/** Each step's constant, in all four lanes. */
const SINES = memory.data(64 * 16, 16);
for (let i = 0; i < 64; i++) {
  v128.store(SINES + i * 16, i32x4.splat(<u32>(<u64>(Math.abs(Math.sin(i + 1)) * 4294967296))));
}

/** The block's 16 words and the 4 state words: each is 32 bytes, one u32 a lane. */
const WORDS = memory.data(16 * 32, 16);
const STATE = memory.data(4 * 32, 16);
/** One u32 a lane: its next block, its blocks left there, its tail's blocks, its digest's place. */
const NEXT = memory.data(32, 16);
const LEFT = memory.data(32, 16);
const TAIL_BLOCKS = memory.data(32, 16);
const DIGEST = memory.data(32, 16);
/** Each lane's last bytes with the padding: one or two blocks. */
const TAILS = memory.data(8 * 128, 16);

function transpose(lanes: usize, to: usize): void {
  const p0 = <usize>load<u32>(lanes);
  const p1 = <usize>load<u32>(lanes, 4);
  const p2 = <usize>load<u32>(lanes, 8);
  const p3 = <usize>load<u32>(lanes, 12);
  for (let offset: usize = 0; offset < 64; offset += 16) {
    const a = v128.load(p0 + offset);
    const b = v128.load(p1 + offset);
    const c = v128.load(p2 + offset);
    const d = v128.load(p3 + offset);
    const abLow = v128.shuffle<u32>(a, b, 0, 4, 1, 5);
    const abHigh = v128.shuffle<u32>(a, b, 2, 6, 3, 7);
    const cdLow = v128.shuffle<u32>(c, d, 0, 4, 1, 5);
    const cdHigh = v128.shuffle<u32>(c, d, 2, 6, 3, 7);
    v128.store(to + offset * 8, v128.shuffle<u64>(abLow, cdLow, 0, 2));
    v128.store(to + offset * 8, v128.shuffle<u64>(abLow, cdLow, 1, 3), 32);
    v128.store(to + offset * 8, v128.shuffle<u64>(abHigh, cdHigh, 0, 2), 64);
    v128.store(to + offset * 8, v128.shuffle<u64>(abHigh, cdHigh, 1, 3), 96);
  }
}

/** Step `i`, of `round`, for the four lanes at `half` (0 or 16). */
function step(round: i32, i: i32, half: usize, a: v128, b: v128, c: v128, d: v128, s: i32): v128 {
  const word = round === 0 ? i : round === 1 ? 5 * i + 1 : round === 2 ? 3 * i + 5 : 7 * i;
  const input = i32x4.add(v128.load(WORDS + half + (word & 15) * 32), v128.load(SINES + i * 16));
  // `b` is the newest value, so it enters each formula last.
  let sum = i32x4.add(a, input);
  if (round === 0) sum = i32x4.add(sum, v128.xor(d, v128.and(b, v128.xor(c, d))));
  else if (round === 1) sum = i32x4.add(i32x4.add(sum, v128.andnot(c, d)), v128.and(b, d));
  else if (round === 2) sum = i32x4.add(sum, v128.xor(b, v128.xor(c, d)));
  else sum = i32x4.add(sum, v128.xor(c, v128.or(b, v128.not(d))));
  return i32x4.add(b, v128.or(i32x4.shl(sum, s), i32x4.shr_u(sum, 32 - s)));
}

function addState(at: usize, value: v128): void {
  v128.store(STATE + at, i32x4.add(v128.load(STATE + at), value));
}

function compress(): void {
  let a = v128.load(STATE);
  let e = v128.load(STATE, 16);
  let b = v128.load(STATE, 32);
  let f = v128.load(STATE, 48);
  let c = v128.load(STATE, 64);
  let g = v128.load(STATE, 80);
  let d = v128.load(STATE, 96);
  let h = v128.load(STATE, 112);
  for (let i = 0; i < 16; i += 4) {
    a = inline.always(step(0, i, 0, a, b, c, d, 7));
    e = inline.always(step(0, i, 16, e, f, g, h, 7));
    d = inline.always(step(0, i + 1, 0, d, a, b, c, 12));
    h = inline.always(step(0, i + 1, 16, h, e, f, g, 12));
    c = inline.always(step(0, i + 2, 0, c, d, a, b, 17));
    g = inline.always(step(0, i + 2, 16, g, h, e, f, 17));
    b = inline.always(step(0, i + 3, 0, b, c, d, a, 22));
    f = inline.always(step(0, i + 3, 16, f, g, h, e, 22));
  }
  for (let i = 16; i < 32; i += 4) {
    a = inline.always(step(1, i, 0, a, b, c, d, 5));
    e = inline.always(step(1, i, 16, e, f, g, h, 5));
    d = inline.always(step(1, i + 1, 0, d, a, b, c, 9));
    h = inline.always(step(1, i + 1, 16, h, e, f, g, 9));
    c = inline.always(step(1, i + 2, 0, c, d, a, b, 14));
    g = inline.always(step(1, i + 2, 16, g, h, e, f, 14));
    b = inline.always(step(1, i + 3, 0, b, c, d, a, 20));
    f = inline.always(step(1, i + 3, 16, f, g, h, e, 20));
  }
  for (let i = 32; i < 48; i += 4) {
    a = inline.always(step(2, i, 0, a, b, c, d, 4));
    e = inline.always(step(2, i, 16, e, f, g, h, 4));
    d = inline.always(step(2, i + 1, 0, d, a, b, c, 11));
    h = inline.always(step(2, i + 1, 16, h, e, f, g, 11));
    c = inline.always(step(2, i + 2, 0, c, d, a, b, 16));
    g = inline.always(step(2, i + 2, 16, g, h, e, f, 16));
    b = inline.always(step(2, i + 3, 0, b, c, d, a, 23));
    f = inline.always(step(2, i + 3, 16, f, g, h, e, 23));
  }
  for (let i = 48; i < 64; i += 4) {
    a = inline.always(step(3, i, 0, a, b, c, d, 6));
    e = inline.always(step(3, i, 16, e, f, g, h, 6));
    d = inline.always(step(3, i + 1, 0, d, a, b, c, 10));
    h = inline.always(step(3, i + 1, 16, h, e, f, g, 10));
    c = inline.always(step(3, i + 2, 0, c, d, a, b, 15));
    g = inline.always(step(3, i + 2, 16, g, h, e, f, 15));
    b = inline.always(step(3, i + 3, 0, b, c, d, a, 21));
    f = inline.always(step(3, i + 3, 16, f, g, h, e, 21));
  }
  addState(0, a);
  addState(16, e);
  addState(32, b);
  addState(48, f);
  addState(64, c);
  addState(80, g);
  addState(96, d);
  addState(112, h);
}

function startLane(lane: usize, text: usize, length: usize, digest: usize): void {
  const at = lane * 4;
  const tail = TAILS + lane * 128;
  const rest = length & 63;
  const tailBlocks: usize = rest < 56 ? 1 : 2;
  const zero = i32x4.splat(0);
  for (let i: usize = 0; i < 64; i += 16) v128.store(tail + i, v128.load(text + length - rest + i));
  for (let i: usize = 0; i < 64; i += 16) v128.store(tail + rest + i, zero);
  if (tailBlocks === 2) v128.store(tail, zero, 112);
  store<u8>(tail + rest, 0x80);
  store<u64>(tail + tailBlocks * 64 - 8, (<u64>length) << 3);
  store<u32>(NEXT + at, <u32>(length < 64 ? tail : text));
  store<u32>(LEFT + at, <u32>(length < 64 ? tailBlocks : length >> 6));
  store<u32>(TAIL_BLOCKS + at, length < 64 ? 0 : <u32>tailBlocks);
  store<u32>(DIGEST + at, <u32>digest);
  store<u32>(STATE + at, 0x67452301);
  store<u32>(STATE + at, 0xefcdab89, 32);
  store<u32>(STATE + at, 0x98badcfe, 64);
  store<u32>(STATE + at, 0x10325476, 96);
}

/** Moves a lane on by one block; gives false once its digest is written. */
function advanceLane(lane: usize): bool {
  const at = lane * 4;
  const left = load<u32>(LEFT + at) - 1;
  store<u32>(LEFT + at, left);
  store<u32>(NEXT + at, load<u32>(NEXT + at) + 64);
  if (left > 0) return true;
  store<u32>(NEXT + at, <u32>(TAILS + lane * 128));
  store<u32>(LEFT + at, load<u32>(TAIL_BLOCKS + at));
  store<u32>(TAIL_BLOCKS + at, 0);
  if (load<u32>(LEFT + at) > 0) return true;
  const digest = <usize>load<u32>(DIGEST + at);
  for (let i: usize = 0; i < 4; i++) store<u32>(digest + i * 4, load<u32>(STATE + at + i * 32));
  return false;
}

/**
 * Hashes `count` texts, each an offset from `base` and a length (two u32) in `spans`, into 16 bytes
 * each at `digests`. Long texts go first, so that the lanes run out of work together.
 */
export function md5Batch(base: usize, spans: usize, count: u32, digests: usize): void {
  let total: u64 = 0;
  for (let i: u32 = 0; i < count; i++) total += load<u32>(spans + i * 8, 4);
  const long = <u32>(total >> 6);
  for (let lane: usize = 0; lane < LANES; lane++) store<u32>(NEXT + lane * 4, <u32>TAILS);
  let turn: u32 = 0; // two passes over the texts: the long ones, then the rest
  let busy: u32 = 0;
  while (true) {
    for (let lane: usize = 0; lane < LANES; lane++) {
      const bit = (<u32>1) << (<u32>lane);
      if ((busy & bit) !== 0 && inline.always(advanceLane(lane))) continue;
      busy &= ~bit;
      while (turn < 2 * count && (busy & bit) === 0) {
        const i = turn < count ? turn : turn - count;
        const length = load<u32>(spans + i * 8, 4);
        const due = turn++ < count ? length > long : length <= long;
        if (!due) continue;
        startLane(lane, base + load<u32>(spans + i * 8), length, digests + i * 16);
        busy |= bit;
      }
    }
    if (busy === 0) return;
    transpose(NEXT, WORDS);
    transpose(NEXT + 16, WORDS + 16);
    compress();
  }
}
