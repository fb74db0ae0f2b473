import { setImmediate as nextTurn } from 'node:timers/promises';

/** Shorter turns would have esbuild wait less, but every switch between the two processes costs both their caches. */
const TURN_MS = 10;

let turnEnds = 0;

/** For long loops. esbuild asks this process for every file, and can only be answered between turns of the event loop. */
export async function pause(): Promise<void> {
  if (Date.now() < turnEnds) return;
  await nextTurn();
  turnEnds = Date.now() + TURN_MS;
}
