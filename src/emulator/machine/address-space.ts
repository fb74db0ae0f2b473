// A machine's memory is address space that is hardly touched, and that the engine does not count. So the memory of dead
// machines piles up until the next full collection, and once the pile is bigger than the host's RAM, Linux refuses to let
// the process start another. This asks for a collection well before that.
import { runInNewContext } from 'node:vm';

/** With its tables and static variables, a machine takes up to two and a half times its RAM. */
const SHARE_OF_HOST = 1 / 4;

let sinceCollection = 0;
let collectGarbage: (() => void) | undefined;

/** Call it before each boot, with the size of the machine's RAM. */
export function makeRoomFor(bytes: number): void {
  if (sinceCollection > 0 && sinceCollection + bytes > process.getBuiltinModule('node:os').totalmem() * SHARE_OF_HOST) {
    collectGarbage ??= borrowCollector();
    collectGarbage();
    sinceCollection = 0;
  }
  sinceCollection += bytes;
}

/** The flag is put back, or the realms that come later would show `gc` to modules. */
function borrowCollector(): () => void {
  if (globalThis.gc) return globalThis.gc;
  const { setFlagsFromString } = process.getBuiltinModule('node:v8');
  setFlagsFromString('--expose-gc');
  const collector = runInNewContext('gc');
  setFlagsFromString('--no-expose-gc');
  return collector;
}
