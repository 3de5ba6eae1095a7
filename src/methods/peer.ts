/** Optional peer packages: heavy ones that only one method needs, and that it loads on use. */
import { createRequire } from 'node:module';
import { dirname } from 'node:path';
import { DedupError } from '../errors.js';

/** Fails with the install command if the package is absent. `need` says what asks for it. */
export function requirePeer(name: string, need: string): void {
  const { resolve } = createRequire(import.meta.url);
  try {
    resolve(name);
  } catch {
    const folder = dirname(resolve('#package'));
    const install = `\`npm install --no-save ${name}\``;
    throw new DedupError(
      'dependency',
      `${need} needs the package ${name}. Run ${install} in ${folder}.`,
    );
  }
}

/** The caller declares what it uses of the package, so the source compiles without it. */
export async function importPeer<Module>(name: string, need: string): Promise<Module> {
  requirePeer(name, need);
  try {
    return await import(name);
  } catch (error) {
    const [cause] = (error as Error).message.split('\n');
    throw new DedupError(
      'dependency',
      `the package ${name} does not load (${cause}). Install it again.`,
    );
  }
}
