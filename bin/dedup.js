#!/usr/bin/env node
// Starts the built command. This folder is CommonJS, which Node starts sooner than an ES module.
const { existsSync } = require('node:fs');

const built = `${__dirname}/../dist/cli.cjs`;

function refuse(reason) {
  process.stderr.write(`dedup: ${reason}\n`);
  process.exit(2);
}

if (!process.features.require_module) {
  refuse(`Node ${process.versions.node} is too old. Use 20.19, 22.13 or 24, or a later one.`);
}
if (!existsSync(built)) refuse('not built yet. Run `npm install` in the checkout.');
require(built).main(process.argv.slice(2));
