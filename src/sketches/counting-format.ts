/**
 * The settings of a counting sketch, and its bytes: four letters for its kind, then the version
 * and each setting as little-endian 32-bit words, then its counters.
 */
import { DedupError } from '../errors.js';

const VERSION = 1;

export interface SketchKind<Setting extends string> {
  name: string;
  magic: string;
  /** The least and the most of each setting, in the order that they are stored. */
  ranges: Record<Setting, [least: number, most: number]>;
}

function settingsOf<Setting extends string>({ ranges }: SketchKind<Setting>): Setting[] {
  return Object.keys(ranges) as Setting[];
}

export function refuseUnknown(name: string, given: object, known: readonly string[]): void {
  const key = Object.keys(given).find((one) => !known.includes(one));
  if (key === undefined) return;
  throw new DedupError(
    'usage',
    `${name}: there is no option "${key}". The options are: ${known.join(', ')}.`,
  );
}

export function checkSettings<Setting extends string>(
  kind: SketchKind<Setting>,
  values: Record<NoInfer<Setting>, number>,
): void {
  refuseUnknown(kind.name, values, settingsOf(kind));
  for (const key of settingsOf(kind)) {
    const [least, most] = kind.ranges[key];
    if (Number.isInteger(values[key]) && values[key] >= least && values[key] <= most) continue;
    const reason = `${key} must be a whole number from ${least} to ${most}, not ${values[key]}.`;
    throw new DedupError('usage', `${kind.name}: ${reason}`);
  }
}

export function refuseOtherSettings<Setting extends string>(
  kind: SketchKind<Setting>,
  mine: Record<NoInfer<Setting>, number>,
  theirs: Record<NoInfer<Setting>, number>,
): void {
  const key = settingsOf(kind).find((name) => mine[name] !== theirs[name]);
  if (key === undefined) return;
  const reason = `cannot merge ${key} ${mine[key]} with ${key} ${theirs[key]}. Give both one ${key}.`;
  throw new DedupError('usage', `${kind.name}: ${reason}`);
}

export function packSketch<Setting extends string>(
  kind: SketchKind<Setting>,
  values: Record<NoInfer<Setting>, number>,
  counters: Uint8Array,
): Uint8Array {
  const words = [VERSION, ...settingsOf(kind).map((key) => values[key])];
  const bytes = new Uint8Array(4 + words.length * 4 + counters.length);
  const header = Buffer.from(bytes.buffer);
  header.write(kind.magic, 'latin1');
  for (const [i, word] of words.entries()) header.writeUInt32LE(word, 4 + i * 4);
  bytes.set(counters, 4 + words.length * 4);
  return bytes;
}

/** `sizeOf` gives the bytes of counters that the settings call for. */
export function unpackSketch<Setting extends string>(
  kind: SketchKind<Setting>,
  bytes: Uint8Array,
  sizeOf: (settings: Record<Setting, number>) => number,
): { settings: Record<Setting, number>; counters: Uint8Array } {
  const refuse = (reason: string): Error => new DedupError('input', `${kind.name}: ${reason}`);
  const keys = settingsOf(kind);
  const all = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  if (all.length < 8 + keys.length * 4 || all.toString('latin1', 0, 4) !== kind.magic) {
    throw refuse('these bytes are not a sketch of this kind. Pass what toBytes() gave.');
  }
  const version = all.readUInt32LE(4);
  if (version !== VERSION) {
    throw refuse(`the sketch has format version ${version}, not ${VERSION}. Upgrade dedup.`);
  }
  const entries = keys.map((key, i) => [key, all.readUInt32LE(8 + i * 4)]);
  const settings = Object.fromEntries(entries);
  const counters = all.subarray(8 + keys.length * 4);
  if (counters.length !== sizeOf(settings)) {
    throw refuse('the sketch is cut short or damaged. Save it again.');
  }
  return { settings, counters };
}
