// A machine's memory is address space that is hardly touched, and that V8 does not count. So the memory of dead machines
// piles up until a collection finds it, and once the pile is bigger than the host's RAM, Linux refuses to let the process
// start another. This brings a collection about well before that. In a library's host, it does so without a flag.
import { fail } from '../../ground/diagnostic.ts';
import { isRefusedAllocation } from '../../ground/system-error.ts';
import { ownCollector } from '../../ground/v8-flags.ts';

/** Of the host's RAM. With its tables and static variables, a machine takes up to two and a half times its own. */
const SHARE_BETWEEN_COLLECTIONS = 1 / 8;
const SHARE_OF_SURVIVORS = 1 / 3;
/** Once young buffers hold this much, V8 collects the young objects before it makes another. */
const BALLAST_BYTES = 32 << 20;

let sinceCollection = 0;
let hostMemory: number | undefined;

/** Calls `allocate`, which takes the memory of a machine with this much RAM. */
export async function withRoomFor<T>(bytes: number, allocate: () => T): Promise<T> {
  try {
    if (sinceCollection > 0) {
      hostMemory ??= process.getBuiltinModule('node:os').totalmem();
      if (sinceCollection + bytes > hostMemory * SHARE_BETWEEN_COLLECTIONS)
        await collect(hostMemory * SHARE_OF_SURVIVORS);
    }
    sinceCollection += bytes;
    return allocate();
  } catch (thrown) {
    if (!isRefusedAllocation(thrown)) throw thrown;
    fail(`cannot boot: the host refuses the memory for a machine of ${bytes >> 20}M`, {
      fix: "ask for less with --mem, or raise the limit that 'ulimit -v' shows",
    });
  }
}

/** Most machines die young, and collecting only the young is twenty times quicker. */
async function collect(tolerated: number): Promise<void> {
  sinceCollection = 0;
  const collector = ownCollector();
  if (collector) collector({ type: 'minor' });
  else for (const size of [BALLAST_BYTES, 1024]) new ArrayBuffer(size);
  if (process.memoryUsage().arrayBuffers <= tolerated) return;
  if (collector) return collector();
  if (!process.features.inspector) return;
  const session = new (process.getBuiltinModule('node:inspector/promises').Session)();
  session.connect();
  await session.post('HeapProfiler.collectGarbage');
  session.disconnect();
}
