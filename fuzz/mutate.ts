/** Damages bytes in one place, in the ways that upset parsers. */

export type Random = (below: number) => number;

const EDGE_BYTES = [0, 1, 2, 0x15, 0x19, 0x1c, 0x7f, 0x80, 0xfe, 0xff];

export function mutate(bytes: Buffer, random: Random): Buffer {
  const at = random(bytes.length);
  const end = Math.min(bytes.length, at + 1 + random(8));
  const kind = random(20);
  if (kind < 7) bytes[at] ^= 1 << random(8);
  else if (kind < 10) bytes[at] += random(2) ? 2 : -2;
  else if (kind < 13) bytes[at] = EDGE_BYTES[random(EDGE_BYTES.length)];
  else if (kind < 15) bytes[at] = random(256);
  else if (kind < 17) bytes.fill(random(2) * 255, at, end);
  else if (kind < 19) bytes.copy(bytes, random(bytes.length), at, end);
  else return Buffer.concat([bytes.subarray(0, at), bytes.subarray(end)]);
  return bytes;
}
