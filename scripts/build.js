// Builds dist/: the kernel from AssemblyScript, and the source as a few bundles, because loading
// a hundred small modules would cost more than a small run takes.
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';

process.chdir(join(import.meta.dirname, '..'));

async function buildKernel() {
  const source = 'src/kernel/assembly';
  const flags = ['-O3', '--runtime', 'stub', '--enable', 'simd', '--noAssert'];
  const hash = createHash('sha256').update(flags.join());
  const files = readdirSync(source, { recursive: true })
    .filter((name) => name.endsWith('.ts'))
    .map((name) => `${source}/${name.replaceAll('\\', '/')}`)
    .sort();
  for (const file of files) hash.update(readFileSync(file));
  // All that a file in methods/ exports, the kernel exports.
  const entries = files.filter((file) => /assembly\/(index\.ts|methods\/)/.test(file));
  const cached = `.cache/kernel-${hash.digest('hex').slice(0, 16)}.wasm`;
  if (!existsSync(cached)) {
    mkdirSync('.cache', { recursive: true });
    const { main } = await import('assemblyscript/asc');
    const { error } = await main([...entries, '-o', cached, ...flags], process);
    if (error) throw error;
  }
  writeFileSync('dist/kernel.wasm', readFileSync(cached));
}

function buildBundles() {
  const { dependencies, peerDependencies } = JSON.parse(readFileSync('package.json', 'utf8'));
  return build({
    entryPoints: {
      cli: 'src/cli/main.ts',
      index: 'src/index.ts',
      worker: 'src/pipeline/worker.ts',
    },
    outdir: 'dist',
    bundle: true,
    splitting: true,
    format: 'esm',
    platform: 'node',
    target: 'node20',
    external: Object.keys({ ...dependencies, ...peerDependencies }),
    logLevel: 'warning',
  });
}

rmSync('dist', { recursive: true, force: true });
mkdirSync('dist');
await buildKernel();
await buildBundles();
for (const name of readdirSync('src/engines').filter((name) => name.endsWith('.py'))) {
  writeFileSync(`dist/${name}`, readFileSync(`src/engines/${name}`));
}
