// Copied to dist/. Runs dedup.cjs as `require` would, but with the bytecode that the build saved,
// which spares a small run a third of its time. Another version of V8 refuses that, and compiles.
const { readFileSync } = require('node:fs');
const { join } = require('node:path');
const { Script } = require('node:vm');

const filename = join(__dirname, 'dedup.cjs');
const bytecodeFile = join(__dirname, 'dedup.bytecode');

function savedBytecode() {
  try {
    return readFileSync(bytecodeFile);
  } catch {
    return undefined;
  }
}

const source = readFileSync(filename, 'utf8');
const script = new Script(source, { filename, cachedData: savedBytecode() });
const parts = script.runInThisContext()(require, filename, __dirname, (name) => import(name));

module.exports = { ...parts, script, bytecodeFile };
