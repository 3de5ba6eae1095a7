#!/usr/bin/env node
// Starts the built command. This folder is CommonJS, which Node starts sooner than an ES module.
const { existsSync } = require('node:fs');

const built = `${__dirname}/../dist/load.cjs`;

function refuse(reason) {
  process.stderr.write(`dedup: ${reason}\n`);
  process.exit(2);
}

const [major, minor] = process.versions.node.split('.').map(Number);
if (major < 22 ? major !== 20 || minor < 15 : major === 22 && minor < 2) {
  refuse(`Node ${process.versions.node} is too old. Use 20.15, 22.2, or a later release of those.`);
}
if (!existsSync(built)) refuse('not built yet. Run `npm install` in the checkout.');
require(built).cli().main(process.argv.slice(2));
