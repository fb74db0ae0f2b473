// Tells whoever tracks things by address (such as debugobjects) that a range of memory is being freed. Every free path
// calls it while the range can still be read and written, so that a hook may repair what it finds there.

type FreeHook = (address: number, size: number) => void;

/** While there is any, slab frees leave their fast path. So register at a top level, and only in a debug option. */
export const free_hooks: FreeHook[] = [];

export function on_memory_free(hook: FreeHook): void {
  free_hooks.push(hook);
}

export function notify_free(address: number, size: number): void {
  for (const hook of free_hooks) hook(address, size);
}
