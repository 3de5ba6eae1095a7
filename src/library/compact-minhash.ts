/** b-bit MinHash (Li and König, 2010): a few bits of each value of a signature. */
import { DedupError } from '../errors.js';
import { type MinHashSettings, pack, refuseOther, unpack } from './minhash-settings.js';

export type CompactBits = 1 | 2 | 4 | 8;
const WIDTHS: readonly number[] = [1, 2, 4, 8];

/** A small signature that can only be compared. `MinHash.compact` makes one. */
export class CompactMinHash {
  private constructor(
    readonly settings: MinHashSettings & { readonly bits: CompactBits },
    private readonly packed: Uint8Array,
  ) {}

  /** @internal */
  static of(settings: MinHashSettings, values: Uint32Array, bits: CompactBits): CompactMinHash {
    if (!WIDTHS.includes(bits)) {
      throw new DedupError('usage', `MinHash: bits must be 1, 2, 4 or 8, not ${bits}.`);
    }
    const packed = new Uint8Array(Math.ceil((values.length * bits) / 8));
    values.forEach((value, i) => {
      // A value's own low bits follow its member's, so two members could agree in every bin.
      const kept = Math.imul(value ^ (value >>> 15), 0x9e3779b1) >>> (32 - bits);
      packed[(i * bits) >> 3] |= kept << ((i * bits) & 7);
    });
    return new CompactMinHash({ ...settings, bits }, packed);
  }

  static fromBytes(bytes: Uint8Array): CompactMinHash {
    const { settings, bits, values } = unpack(bytes);
    if (!WIDTHS.includes(bits)) {
      throw new DedupError('input', 'these bytes are a whole MinHash. Use MinHash.fromBytes.');
    }
    return new CompactMinHash({ ...settings, bits: bits as CompactBits }, new Uint8Array(values));
  }

  /** The estimated Jaccard similarity, corrected for the values that agree by chance. */
  similarity(other: CompactMinHash): number {
    refuseOther(this.settings, other.settings);
    const { length, bits } = this.settings;
    let equal = 0;
    for (let at = 0; at < length * bits; at += bits) {
      const differences = (this.packed[at >> 3] ^ other.packed[at >> 3]) >> (at & 7);
      if ((differences & ((1 << bits) - 1)) === 0) equal++;
    }
    const chance = 2 ** -bits;
    return Math.max(0, (equal / length - chance) / (1 - chance));
  }

  toBytes(): Uint8Array {
    return pack(this.settings, this.settings.bits, this.packed);
  }
}
