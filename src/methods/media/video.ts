/** Hashes a video's packets with ffmpeg, which does not decode them. Copies in any container agree. */
import { execFile, spawnSync } from 'node:child_process';
import { DedupError } from '../../errors.js';

export interface Video {
  path: string;
  /** See formats.ts. */
  demuxer: string;
  /** ffmpeg's flags that take a container's framing off the packets. */
  filters: string[];
}

const SAMPLED_PACKETS = 16;

/** Containers frame these codecs differently. Of H.264 and H.265, only the coded slices are kept. */
const FILTERS: Record<string, string | undefined> = {
  h264: 'h264_mp4toannexb,filter_units=pass_types=1-5',
  hevc: 'hevc_mp4toannexb,filter_units=pass_types=0-31',
  aac: 'aac_adtstoasc',
};

export function hasFfmpeg(): boolean {
  return spawnSync('ffmpeg', ['-version'], { stdio: 'ignore' }).status === 0;
}

/** What ffmpeg prints for the video and audio streams; undefined if it finds fault with the file. */
function ffmpeg({ path, demuxer, filters }: Video, output: string[]): Promise<string | undefined> {
  const args = [
    ...['-nostdin', '-v', 'error', '-protocol_whitelist', 'file', '-f', demuxer],
    // A QuickTime file may point at tracks in other files.
    ...(demuxer === 'mov' ? ['-enable_drefs', '0'] : []),
    ...['-i', `file:${path}`, '-map', '0:V', '-map', '0:a?', '-c', 'copy'],
    ...[...filters, ...output, '-hash', 'sha256', 'pipe:1'],
  ];
  return new Promise((resolve, reject) => {
    execFile('ffmpeg', args, { windowsHide: true }, (error, stdout, stderr) => {
      const code = error?.code;
      if (!error || typeof code === 'number' || code === 'ERR_CHILD_PROCESS_STDIO_MAXBUFFER') {
        resolve(error || stderr !== '' ? undefined : stdout);
      } else {
        const reason = `ffmpeg did not run to its end (${code ?? error.signal}). Repair it, or pass --video bytes.`;
        reject(new DedupError('dependency', reason, { file: path }));
      }
    });
  });
}

/** The hashes of the first packets of the picture. Undefined if there are none to be had. */
export async function sampleVideo(
  path: string,
  demuxer: string,
): Promise<{ video: Video; sample: string } | undefined> {
  const output = ['-frames:v', String(SAMPLED_PACKETS), '-f', 'framehash'];
  let listing = await ffmpeg({ path, demuxer, filters: [] }, output);
  const codecs = [...(listing ?? '').matchAll(/^#codec_id (\d+): (\w+)/gm)];
  const filters = codecs.flatMap(([, stream, codec]) => {
    const filter = FILTERS[codec];
    return filter === undefined ? [] : [`-bsf:${stream}`, filter];
  });
  const video = { path, demuxer, filters };
  if (filters.length > 0) listing = await ffmpeg(video, output);
  const hashes = [...(listing ?? '').matchAll(/^0,.*? ([\da-f]{64})/gm)].map(([, hash]) => hash);
  return hashes.length > 0 ? { video, sample: hashes.join() } : undefined;
}

/** The hashes of all packets of each stream, whatever the order of the streams. */
export async function hashPackets(video: Video): Promise<string | undefined> {
  const listing = await ffmpeg(video, ['-f', 'streamhash']);
  return listing
    ?.match(/[av],SHA256=\w+/g)
    ?.sort()
    .join();
}
