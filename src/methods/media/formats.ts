/** Tells pictures and videos from other files, by their first bytes. */

/** `still` is surely one picture; `paged` may be an animation, or have several pages. */
export type Format = { kind: 'still' | 'paged' | 'other' } | { kind: 'video'; demuxer: string };

/** The names of the formats that are decoded. Such a file with other content is a broken picture. */
export const PICTURE_NAME = /\.(jpe?g|png|gif|webp|tiff?|avif)$/i;

/** BMP, HEIF, animated AVIF and MP4 audio: known, but compared by their bytes. */
const UNDECODED = /^BM....\0\0\0\0|^....ftyp(hei[cx]|hev[cx]|m[is]f1|avis|M4[ABP] )/s;

/**
 * Only containers that hold all their own data. Playlists and manifests name other files and URLs,
 * so ffmpeg never gets to see one, and never guesses a format.
 */
const DEMUXERS: [string, RegExp][] = [
  ['mov', /^....(ftyp|moov|mdat|wide|free)/s],
  ['matroska', /^.E\xdf\xa3/s],
  ['avi', /^RIFF....AVI /s],
  ['flv', /^FLV/],
  ['mpegts', /^(....)?G.{187,191}G.{187,191}G/s],
  ['mpeg', /^\0\0.\xba/s],
  ['asf', /^0&\xb2u\x8ef/],
  ['ogg', /^OggS.{0,1000}\x80theora/s],
];

/** `head` is the first few kilobytes. Undefined for a format that is not known here. */
export function formatOf(head: Uint8Array): Format | undefined {
  const start = Buffer.from(head.subarray(0, 4096)).toString('latin1');
  if (start.startsWith('\xff\xd8\xff')) return { kind: 'still' };
  if (start.startsWith('\x89PNG')) {
    const isAnimated = start.split('IDAT')[0].includes('\0\0\0\x08acTL');
    return { kind: isAnimated ? 'other' : 'still' };
  }
  if (/^(GIF8[79]a|RIFF....WEBP|II[*+]\0|MM\0[*+]|....ftypavif)/s.test(start))
    return { kind: 'paged' };
  if (UNDECODED.test(start)) return { kind: 'other' };
  const [demuxer] = DEMUXERS.find(([, magic]) => magic.test(start)) ?? [];
  return demuxer === undefined ? undefined : { kind: 'video', demuxer };
}
