// V8's optimising compiler runs on other threads, and in a run of a few seconds it takes a quarter of all processor
// time, mostly to inline. That pays only where the same loop runs for minutes or cores stand idle.

let holders = 0;
let isAllowed = false;

/** Only a command calls this. A library's process is someone else's. */
export function allowV8Flags(): void {
  isAllowed = true;
}

/** Does work that runs much code a few thousand times each, such as compiling a tree. */
export async function withoutInlining<T>(work: () => Promise<T>): Promise<T> {
  if (!isAllowed) return work();
  const { setFlagsFromString } = process.getBuiltinModule('node:v8');
  if (holders++ === 0) setFlagsFromString('--no-turbo-inlining');
  try {
    return await work();
  } finally {
    if (--holders === 0) setFlagsFromString('--turbo-inlining');
  }
}
