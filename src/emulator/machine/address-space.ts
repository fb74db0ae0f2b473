// A machine's memory is address space that is hardly touched, and that the engine does not count. So the memory of dead
// machines piles up until a collection finds it, and once the pile is bigger than the host's RAM, Linux refuses to let
// the process start another. This asks for a collection well before that.
import { runInNewContext } from 'node:vm';

/** Of the host's RAM. With its tables and static variables, a machine takes up to two and a half times its own. */
const SHARE_BETWEEN_COLLECTIONS = 1 / 8;
const SHARE_OF_SURVIVORS = 1 / 3;

let sinceCollection = 0;
let hostMemory: number | undefined;
let collector: NodeJS.GCFunction | undefined;

/** Call it before each boot, with the size of the machine's RAM. */
export function makeRoomFor(bytes: number): void {
  if (sinceCollection > 0) {
    hostMemory ??= process.getBuiltinModule('node:os').totalmem();
    if (sinceCollection + bytes > hostMemory * SHARE_BETWEEN_COLLECTIONS) collect(hostMemory * SHARE_OF_SURVIVORS);
  }
  sinceCollection += bytes;
}

/** Most machines die young, and collecting only the young is twenty times quicker. */
function collect(tolerated: number): void {
  collector ??= borrowCollector();
  collector({ type: 'minor' });
  if (process.memoryUsage().arrayBuffers > tolerated) collector();
  sinceCollection = 0;
}

/** The flag is put back, or the realms that come later would show `gc` to modules. */
function borrowCollector(): NodeJS.GCFunction {
  if (globalThis.gc) return globalThis.gc;
  const { setFlagsFromString } = process.getBuiltinModule('node:v8');
  setFlagsFromString('--expose-gc');
  const borrowed = runInNewContext('gc');
  setFlagsFromString('--no-expose-gc');
  return borrowed;
}
