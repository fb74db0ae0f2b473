// A machine guards against hard lockups by starting a thread for every turn, which is a third of a short trial. A helper
// process can do without: one thread kills the whole process if it is ever stuck, and the pool runs its trials again in
// a helper that guards its machines. So does anything that is only slow, which costs time and changes no result.
import { Worker } from 'node:worker_threads';

const BEAT_MS = 200;
const PATIENCE_MS = 2000;

const SENTRY = `const { workerData: beat } = require('node:worker_threads');
while (Atomics.wait(beat, 0, 0, ${PATIENCE_MS}) === 'ok');
process.kill(process.pid, 'SIGKILL');`;

/** Kills this process if its event loop stands still. */
export function postSentry(): void {
  const beat = new Int32Array(new SharedArrayBuffer(Int32Array.BYTES_PER_ELEMENT));
  setInterval(() => Atomics.notify(beat, 0), BEAT_MS).unref();
  new Worker(SENTRY, { eval: true, workerData: beat }).unref();
}
