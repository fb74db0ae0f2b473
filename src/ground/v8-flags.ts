// V8 is tuned for programs that run for minutes. In a run of a few seconds its optimising compiler takes a quarter of all
// processor time, to inline, and on functions that are nearly done with.

/** Each with its default. All but the first are for Node 20: later versions of V8 lack some, and would complain. */
const FLAGS = [
  ['--no-turbo-inlining', '--turbo-inlining'],
  ['--interrupt-budget=500000', '--interrupt-budget=67584'],
  // Each guess that a literal's objects will live long throws optimised code away.
  ['--no-allocation-site-pretenuring', '--allocation-site-pretenuring'],
  // V8's own rate, from which it backs off once the parser has reserved its gigabytes of address space.
  ['--heap-growing-percent=300', '--heap-growing-percent=0'],
  // Much of what such work allocates lives for a while, so the young generation may as well have its full size at once.
  ['--semi-space-growth-factor=16', '--semi-space-growth-factor=2'],
  ['--no-minor-gc-task', '--minor-gc-task'],
].slice(0, process.versions.v8.startsWith('11.3.') ? undefined : 1);

let holders = 0;
let isAllowed = false;
let collector: NodeJS.GCFunction | undefined;

/** Only a command calls this. A library's process is someone else's. */
export function allowV8Flags(): void {
  isAllowed = true;
}

/** V8's `gc`, in a command's process. The flag is put back, or the realms that come later would show it to modules. */
export function ownCollector(): NodeJS.GCFunction | undefined {
  if (collector || !isAllowed) return collector;
  const { setFlagsFromString } = process.getBuiltinModule('node:v8');
  setFlagsFromString('--expose-gc');
  collector = process.getBuiltinModule('node:vm').runInNewContext('gc');
  setFlagsFromString('--no-expose-gc');
  return collector;
}

/** Does work that runs much code a few thousand times each, such as compiling a tree. */
export function withBatchFlags<T>(work: () => Promise<T>): Promise<T> {
  return holding(1, work);
}

/** Loads code in the middle of such work. V8 takes a code cache, ours or Node's, only under the flags that made it. */
export function withUsualFlags<T>(load: () => Promise<T>): Promise<T> {
  return holding(-1, load);
}

async function holding<T>(count: number, work: () => Promise<T>): Promise<T> {
  addHolders(count);
  try {
    return await work();
  } finally {
    addHolders(-count);
  }
}

function addHolders(count: number): void {
  const wasHeld = holders > 0;
  holders += count;
  if (!isAllowed || wasHeld === holders > 0) return;
  process.getBuiltinModule('node:v8').setFlagsFromString(FLAGS.map((pair) => pair[Number(wasHeld)]).join(' '));
}
