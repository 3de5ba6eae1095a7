/**
 * Matches nothing, and notes what `dedup stats` counts. Writes, for each record, `length` (u32) and
 * `lineCount` (u32); for each line, `lineHash` (64 bits); and for each batch, a line of `fields`.
 */
import { BATCH_RECORDS, type Batch, USABLE } from '../corpus/batch.js';
import { FieldTally } from '../corpus/field-tally.js';
import { BOUNDARY } from '../kernel/wtf8.js';
import { hashBytes } from '../sketches/item-hash.js';
import { create as exact } from './exact.js';
import type { Fingerprinter, Method } from './method.js';

const NEWLINE = 0x0a;
const SPACE = 0x20;

/** The bytes of the space or control at `at`, or 0. No-break and ideographic spaces count. */
function spaceAt(text: Buffer, at: number): number {
  const byte = text[at];
  if (byte <= SPACE || byte === BOUNDARY) return 1;
  if (byte === 0xc2) return text[at + 1] === 0xa0 ? 2 : 0;
  return byte === 0xe3 && text[at + 1] === 0x80 && text[at + 2] === 0x80 ? 3 : 0;
}

function spaceBefore(text: Buffer, end: number): number {
  if (text[end - 1] < 0x80) return spaceAt(text, end - 1);
  return [2, 3].find((size) => spaceAt(text, end - size) === size) ?? 0;
}

/** Visits each line that is not blank, without the spaces and controls at its ends. */
export function forEachLine(text: Buffer, visit: (start: number, end: number) => void): void {
  const next = (byte: number, from: number): number => {
    const at = text.indexOf(byte, from);
    return at < 0 ? text.length : at;
  };
  for (let start = 0, newline = -1, boundary = -1; start < text.length; ) {
    const space = spaceAt(text, start);
    start += space;
    if (space > 0) continue;
    if (newline < start) newline = next(NEWLINE, start);
    if (boundary < start) boundary = next(BOUNDARY, start);
    let end = Math.min(newline, boundary);
    for (let size = spaceBefore(text, end); size > 0; size = spaceBefore(text, end)) end -= size;
    visit(start, end);
    start = end;
  }
}

function fingerprinter(batch: Batch): Fingerprinter {
  const fields = new FieldTally();
  const lengths = new Uint32Array(BATCH_RECORDS);
  const lineCounts = new Uint32Array(BATCH_RECORDS);
  const hashes = new Uint32Array(8192);
  return {
    inspect(record, index) {
      fields.addRecord(record.outline());
      lengths[index] = batch.rawCodePoints();
    },
    fingerprint(out) {
      let filled = 0;
      const flush = (): void => {
        out.column('lineHash').append(hashes.subarray(0, filled));
        filled = 0;
      };
      lineCounts.fill(0);
      for (let i = 0; i < batch.count; i++) {
        if (batch.states[i] !== USABLE) continue;
        const text = Buffer.from(batch.kernel.heap.bytes.buffer, batch.address(i), batch.length(i));
        forEachLine(text, (start, end) => {
          const hash = hashBytes(text, start, end);
          hashes[filled++] = hash[0];
          hashes[filled++] = hash[1];
          lineCounts[i]++;
          if (filled === hashes.length) flush();
        });
      }
      flush();
      out.column('length').append(lengths.subarray(0, batch.count));
      out.column('lineCount').append(lineCounts.subarray(0, batch.count));
      out.column('fields').append(Buffer.from(`${JSON.stringify(fields.take())}\n`));
      return undefined;
    },
  };
}

export function create(): Method {
  return { ...exact(), fingerprinter };
}
