// Preloaded in every thread: makes the opening of a file whose path matches FAULT_PATH go wrong
// in the way that FAULT names.
const fs = require('node:fs');
const { syncBuiltinESMExports } = require('node:module');
const { isMainThread } = require('node:worker_threads');

const { FAULT: fault, FAULT_PATH: pattern, FAULT_FILE: victim } = process.env;
const { openSync, appendFileSync } = fs;
let struck = false;

function strike(path) {
  if (struck) return;
  struck = true;
  if (fault === 'append') {
    appendFileSync(victim, '{"text":"late"}\n');
  } else if (fault === 'exit') {
    if (!isMainThread) process.exit(1);
  } else if (fault.startsWith('SIG')) {
    process.kill(process.pid, fault);
    // The signal then arrives while this task is still at work.
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, isMainThread ? 50 : 600_000);
  } else {
    struck = false;
    throw Object.assign(new Error(fault), { code: fault, syscall: 'open', path });
  }
}

fs.openSync = (path, ...rest) => {
  if (new RegExp(pattern).test(String(path).replaceAll('\\', '/'))) strike(path);
  return openSync(path, ...rest);
};
syncBuiltinESMExports();
