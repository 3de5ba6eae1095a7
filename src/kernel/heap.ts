/** The kernel's memory, handed out as regions that can grow. */
import { DedupError } from '../errors.js';

const PAGE = 1 << 16;
/** Memory grows in steps. A large step on a small run would set off a full garbage collection. */
const MOST_GROWTH = 32 << 20;
const LIMIT = 2 ** 32 - PAGE;
/** The kernel reads and writes whole vectors past the end of a buffer. */
const SLACK = 128;

/** Growth replaces the views, so take them from here again after anything that allocates. */
export class Heap {
  bytes!: Uint8Array;
  words!: Uint32Array;
  private top: number;
  /** Freed spans below `top`, by address. */
  private holes: { start: number; end: number }[] = [];

  constructor(
    private readonly memory: WebAssembly.Memory,
    base: number,
  ) {
    this.top = Math.ceil(base / 64) * 64;
    this.makeViews();
  }

  region(capacity = 0): Region {
    return new Region(this, capacity);
  }

  view(address: number, length: number): Uint8Array {
    return this.bytes.subarray(address, address + length);
  }

  allocate(size: number): number {
    const hole = this.holes.find(({ start, end }) => end - start >= size);
    if (hole) {
      hole.start += size;
      return hole.start - size;
    }
    const end = this.top + size;
    if (end > LIMIT) {
      throw new DedupError(
        'input',
        'a record needs more than the 4 GB that one worker can address. Split it, or set it ' +
          'aside with a lower --max-record-size and --on-error skip.',
      );
    }
    if (end > this.bytes.length) {
      const wanted = Math.min(end + Math.min(end * 2, MOST_GROWTH), LIMIT);
      this.memory.grow(Math.ceil((wanted - this.bytes.length) / PAGE));
      this.makeViews();
    }
    this.top = end;
    return end - size;
  }

  release(start: number, size: number): void {
    const merged = { start, end: start + size };
    this.holes = this.holes.filter((hole) => {
      if (hole.end === start) merged.start = hole.start;
      else if (hole.start === start + size) merged.end = hole.end;
      else return hole.end > hole.start;
      return false;
    });
    if (merged.end === this.top) this.top = merged.start;
    else this.holes = [...this.holes, merged].sort((a, b) => a.start - b.start);
  }

  private makeViews(): void {
    this.bytes = new Uint8Array(this.memory.buffer);
    this.words = new Uint32Array(this.memory.buffer);
  }
}

/** A span of kernel memory, aligned to 64 bytes. Its address changes when it grows. */
export class Region {
  address = 0;
  capacity = -1;

  constructor(
    private readonly heap: Heap,
    capacity: number,
  ) {
    this.reserve(capacity);
  }

  /** Makes room for `size` bytes, keeping the first `keep`; gives the address. */
  reserve(size: number, keep = 0): number {
    if (size <= this.capacity) return this.address;
    const old = this.address;
    const roomy = size < 1 << 26 ? Math.max(size, this.capacity * 2) : size;
    // Releasing first lets the topmost region grow in place; the bytes stay until they are moved.
    this.release();
    this.capacity = Math.ceil(roomy / 64) * 64;
    this.address = this.heap.allocate(this.capacity + SLACK);
    if (this.address !== old) this.heap.bytes.copyWithin(this.address, old, old + keep);
    return this.address;
  }

  release(): void {
    if (this.capacity >= 0) this.heap.release(this.address, this.capacity + SLACK);
    this.capacity = -1;
  }
}
