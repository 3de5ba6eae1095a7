// Bundles the source. Each entry point becomes one CommonJS file, in which a module runs, and
// requires its packages, only when it is first imported. As ES modules, the hundred files that a
// small run needs take longer to load than the run.
import { readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { build } from 'esbuild';

export async function buildBundles() {
  const { dependencies, peerDependencies } = JSON.parse(readFileSync('package.json', 'utf8'));
  await build({
    entryPoints: {
      cli: 'src/cli/main.ts',
      library: 'src/index.ts',
      worker: 'src/pipeline/worker.ts',
    },
    outdir: 'dist',
    outExtension: { '.js': '.cjs' },
    bundle: true,
    format: 'cjs',
    platform: 'node',
    target: 'node20',
    supported: { 'dynamic-import': true },
    minifyWhitespace: true,
    lineLimit: 200,
    // The source passes its own address only to createRequire, which also takes a path.
    define: { 'import.meta.url': '__filename' },
    external: Object.keys({ ...dependencies, ...peerDependencies }),
    logLevel: 'warning',
  });
  const names = Object.keys(createRequire(import.meta.url)('../dist/library.cjs'));
  writeFileSync('dist/index.js', `export { ${names.join(', ')} } from './library.cjs';\n`);
}
