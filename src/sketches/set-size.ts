/**
 * The size of a set, from its MinHash signature.
 *
 * If one member leaves a bin above v with chance S(v), then n members do with chance S(v)^n. So
 * -ln S of each bin's value is exponential with mean 1/n. The layouts are those of kernel/assembly.
 */
import type { SketchKind } from '../kernel/sketcher.js';

/** Every value of an empty set's signature. */
export const EMPTY = 2 ** 32 - 1;

const RANGE = 2 ** 27;

/** -ln S for a value of a signature of `k` values. */
const HAZARDS: Record<SketchKind, (value: number, k: number) => number> = {
  classic: (value) => -Math.log1p(-(value + 0.5) / RANGE),
  super: (value, k) => {
    const valueBits = Math.clz32(Math.max(1, k - 1));
    return -Math.log1p(-(value + 0.5) / (k * 2 ** valueBits));
  },
  fast: (value, k) => {
    const round = Math.floor(value / RANGE);
    const share = ((value % RANGE) + 0.5) / RANGE;
    const isFilled = round === Math.min(30, Math.ceil(k / 64));
    const earlier = round === 0 ? 0 : round * Math.log1p(-1 / k);
    return -earlier - Math.log1p(isFilled ? -share : -share / k);
  },
};

export function setSize(signature: Uint32Array, kind: SketchKind): number {
  if (signature.every((value) => value === EMPTY)) return 0;
  const k = signature.length;
  return k / signature.reduce((sum, value) => sum + HAZARDS[kind](value, k), 0);
}
