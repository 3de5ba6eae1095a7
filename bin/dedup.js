#!/usr/bin/env node
// Starts the built command.
const { main } = await import('../dist/cli.js').catch((error) => {
  if (error.code !== 'ERR_MODULE_NOT_FOUND') throw error;
  process.stderr.write('dedup: not built yet. Run `npm install` in the checkout.\n');
  process.exit(2);
});
await main(process.argv.slice(2));
