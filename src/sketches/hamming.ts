/**
 * Finds every pair of 64-bit fingerprints within a Hamming distance d (Manku et al., "Detecting
 * Near-Duplicates for Web Crawling", 2007). Cut into d + 1 blocks, two such fingerprints agree on
 * one, so only those that share a block are compared. A large group is cut again by its other bits.
 */
import type { Region } from '../kernel/heap.js';
import type { Kernel, KernelFunctions } from '../kernel/kernel.js';
import { groupItems } from './grouping.js';
import { countBits } from './ranked-set.js';

/** Some of the 64 bits. Fingerprints are such pairs of words too. */
export type Mask = readonly [low: number, high: number];
const ALL_BITS: Mask = [-1, -1];

interface HammingFunctions extends KernelFunctions {
  listClose(group: number, count: number, distance: number, pairs: number, most: number): number;
  spanClose(group: number, count: number, distance: number, pairs: number, places: number): number;
}

/** `complete` is false where pairs are so many that only enough to connect clusters are given. */
export type OnClose = (a: number, b: number, distance: number, complete: boolean) => void;

const PAIRS_PER_MEMBER = 12;
/** Grouping a fingerprint by one block costs about as much as this many comparisons. */
const GROUPING_COST = 40;

/** The distance between the `words` words of `a` from `atA` and those of `b` from `atB`. */
export function hammingDistance(
  a: Uint32Array,
  atA: number,
  b: Uint32Array,
  atB: number,
  words = 2,
): number {
  let distance = 0;
  for (let i = 0; i < words; i++) distance += countBits(a[atA + i] ^ b[atB + i]);
  return distance;
}

/** Deals the `free` bits out in turn: neighbouring bits of an image's hash tend to agree. */
export function blocksOf(distance: number, free: Mask = ALL_BITS): Mask[] {
  const blocks = Array.from({ length: distance + 1 }, (): [number, number] => [0, 0]);
  for (let bit = 0, dealt = 0; bit < 64; bit++) {
    const flag = 1 << (bit & 31);
    if (free[bit >> 5] & flag) blocks[dealt++ % blocks.length][bit >> 5] |= flag;
  }
  return blocks;
}

/** A uniform 32-bit hash of a fingerprint's bits in a block. */
export function blockKey(low: number, high: number, block: Mask): number {
  let key = Math.imul(low & block[0], 0x9e3779b1);
  key = Math.imul(key ^ (key >>> 15), 0x85ebca6b);
  key = Math.imul(key ^ (key >>> 13) ^ (high & block[1]), 0xc2b2ae35);
  key = Math.imul(key ^ (key >>> 16), 0x2c1b3c6d);
  return (key ^ (key >>> 15)) >>> 0;
}

/** The blocks that a search took to reach a group, and those it passed over on the way. */
class Path {
  private below?: Path[];

  constructor(
    private readonly distance: number,
    readonly taken: Mask,
    private readonly passed: readonly Mask[],
  ) {}

  get branches(): Path[] {
    const { distance, taken, passed } = this;
    this.below ??= blocksOf(distance, [~taken[0], ~taken[1]]).map((block, i, blocks) => {
      const more: Mask = [taken[0] | block[0], taken[1] | block[1]];
      return new Path(distance, more, [...passed, ...blocks.slice(0, i)]);
    });
    return this.below;
  }

  /** Of all the paths on which a pair that differs in these bits meets, one owns it. */
  owns(low: number, high: number): boolean {
    const differs = (mask: Mask): boolean => ((low & mask[0]) | (high & mask[1])) !== 0;
    return !differs(this.taken) && this.passed.every(differs);
  }
}

/** Searches groups that share one block. Over all blocks, each complete pair is reported once. */
export class HammingSearch {
  private readonly root: Path;
  private readonly region: Region;
  private words: Uint32Array = new Uint32Array(0);

  constructor(
    private readonly kernel: Kernel,
    private readonly distance: number,
    block: number,
    private readonly onClose: OnClose,
  ) {
    this.root = new Path(distance, [0, 0], []).branches[block];
    this.region = kernel.heap.region();
  }

  /** Each member is the place of a fingerprint in `words`, counted in pairs of words. */
  search(words: Uint32Array, members: Uint32Array): void {
    this.words = words;
    this.descend(members, this.root);
  }

  release(): void {
    this.region.release();
  }

  private descend(members: Uint32Array, path: Path): void {
    const { words } = this;
    const count = members.length;
    const plainCost = count ** 2 / 2;
    let cost = count * (this.distance + 1) * GROUPING_COST;
    if (cost * 2 > plainCost) {
      this.compare(members, path);
      return;
    }
    const shift = Math.max(12, Math.clz32(count) - 1);
    const cuts = path.branches.map(({ taken }) => {
      const keys = members.map((at) => blockKey(words[at * 2], words[at * 2 + 1], taken) >>> shift);
      const cut = groupItems(count, 2 ** (32 - shift), (i) => keys[i]);
      for (let g = 1; g < cut.starts.length; g++) cost += (cut.starts[g] - cut.starts[g - 1]) ** 2;
      return cut;
    });
    // One tight cluster stays together however it is cut.
    if (cost > plainCost) {
      this.compare(members, path);
      return;
    }
    cuts.forEach(({ starts, items }, branch) => {
      const sorted = items.map((i) => members[i]);
      for (let g = 1; g < starts.length; g++) {
        if (starts[g] - starts[g - 1] < 2) continue;
        this.descend(sorted.subarray(starts[g - 1], starts[g]), path.branches[branch]);
      }
    });
  }

  private compare(members: Uint32Array, path: Path): void {
    const { words, distance } = this;
    const { listClose, spanClose } = this.kernel.call as HammingFunctions;
    const count = members.length;
    const most = Math.min(count * PAIRS_PER_MEMBER, Math.max(count, 1 << 20));
    const group = this.region.reserve(count * 12 + most * 12);
    const pairs = group + count * 12;
    const memory = this.kernel.heap.words;
    for (let i = 0, to = group / 4; i < count; i++) {
      memory[to++] = words[members[i] * 2];
      memory[to++] = words[members[i] * 2 + 1];
    }
    const listed = listClose(group, count, distance, pairs, most);
    const complete = listed >= 0;
    const found = complete ? listed : spanClose(group, count, distance, pairs, group + count * 8);
    for (let i = 0, at = pairs / 4; i < found; i++, at += 3) {
      const a = members[memory[at]];
      const b = members[memory[at + 1]];
      if (
        !complete ||
        path.owns(words[a * 2] ^ words[b * 2], words[a * 2 + 1] ^ words[b * 2 + 1])
      ) {
        this.onClose(a, b, memory[at + 2], complete);
      }
    }
  }
}
