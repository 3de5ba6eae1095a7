/** Normalises texts into one growing region of kernel memory. */
import type { Region } from './heap.js';
import type { Kernel } from './kernel.js';
import { encodedSize, encodeFields } from './wtf8.js';

/** Normalises the text at `from` into `region` after its first `used` bytes; gives the length. */
export function normalizeInto(
  kernel: Kernel,
  from: number,
  length: number,
  region: Region,
  used: number,
): number {
  // NFKC can lengthen a text, seldom by much.
  for (let room = length + 64; ; room *= 2) {
    const to = region.reserve(used + room, used) + used;
    const size = kernel.call.normalize(from, length, to, region.capacity - used);
    if (size >= 0) return size;
  }
}

/** Puts JavaScript strings where the kernel can work on them, one text at a time. */
export class TextSlot {
  private readonly raw: Region;
  private readonly normal: Region;
  length = 0;

  constructor(private readonly kernel: Kernel) {
    this.raw = kernel.heap.region();
    this.normal = kernel.heap.region();
  }

  get address(): number {
    return this.normal.address;
  }

  /** Holds the normalised text of these fields from now on. */
  set(fields: readonly string[]): this {
    const size = encodedSize(fields);
    const from = this.raw.reserve(size);
    encodeFields(fields, this.kernel.heap.view(from, size));
    this.length = normalizeInto(this.kernel, from, size, this.normal, 0);
    return this;
  }
}
