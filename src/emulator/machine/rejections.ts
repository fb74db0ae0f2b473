// An async function that throws when nobody awaits it is an unhandled rejection, which would end the whole process.
// While a kernel runs, those of its realm become oopses. Node announces them as soon as the turn's callback returns, and
// each turn has a callback of its own, so they belong to whoever took the last turn.
import type { Realm } from './realm.ts';

interface Suspect {
  realm: Realm;
  blame(thrown: unknown): void;
}

let lastToRun: Suspect | undefined;
let running = 0;

export async function catchingRejections<T>(run: () => Promise<T>): Promise<T> {
  if (running++ === 0) process.on('unhandledRejection', onRejection);
  try {
    return await run();
  } finally {
    if (--running === 0) {
      process.off('unhandledRejection', onRejection);
      lastToRun = undefined;
    }
  }
}

export function blameRejectionsOn(suspect: Suspect): void {
  lastToRun = suspect;
}

function onRejection(thrown: unknown, promise: Promise<unknown>): void {
  if (lastToRun && promise instanceof lastToRun.realm.globals.Promise) lastToRun.blame(thrown);
  // It is the host program's own. With no other listener, Node would have thrown it.
  else if (process.listenerCount('unhandledRejection') === 1) throw thrown;
}
