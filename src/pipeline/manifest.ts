/** The manifest of a work directory: what its tables were made from. */
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { InputFile, PassedOver } from '../corpus/discover.js';
import { DedupError, explainSystemError } from '../errors.js';
import type { Part, Recipe } from './job.js';

export const WORK_FORMAT = 1;
/** Names every hash function that stored tables depend on. Changing one needs a new name. */
export const HASHING_SCHEME = 'dedup-1';

export interface ManifestFile extends InputFile {
  /** `path`, from the work directory: the two may move together. */
  relativePath: string;
  /** The file's size and times when it was last seen to be unchanged. */
  stamp: string;
}

export interface Manifest extends Recipe {
  formatVersion: number;
  scheme: string;
  files: ManifestFile[];
  referenceFiles: number;
  passedOver: PassedOver[];
  parts: Part[];
  basis: string;
}

export function manifestPath(work: string): string {
  return join(work, 'manifest.json');
}

/** Where the pipeline's own tables are; the Parquet tables beside it are for people. */
export function statePath(work: string): string {
  return join(work, 'state');
}

function refuseOtherUse(work: string): void {
  const names = existsSync(work) ? readdirSync(work) : [];
  if (!names.includes('state') || existsSync(manifestPath(work))) return;
  const reason = 'has a state folder but no manifest.json. Give --work an empty folder.';
  throw new DedupError('state', reason, { file: work });
}

/** Undefined if the folder holds no work yet. */
export function readManifest(work: string): Manifest | undefined {
  const file = manifestPath(work);
  const refuse = (reason: string): DedupError => new DedupError('state', reason, { file });
  let manifest: Manifest;
  try {
    refuseOtherUse(work);
    if (!existsSync(file)) return undefined;
    manifest = JSON.parse(readFileSync(file, 'utf8'));
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw explainSystemError(error, 'state');
    throw refuse('the manifest is damaged. Start again with an empty --work folder.');
  }
  if (typeof manifest?.scheme !== 'string' || !Array.isArray(manifest.parts)) {
    throw refuse('this is not a manifest of dedup. Give --work an empty folder.');
  }
  if (manifest.formatVersion !== WORK_FORMAT || manifest.scheme !== HASHING_SCHEME) {
    const found = `format ${manifest.formatVersion}, hashing ${manifest.scheme}`;
    throw refuse(`a newer dedup wrote this (${found}). Upgrade, or give --work an empty folder.`);
  }
  return manifest;
}
