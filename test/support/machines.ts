// A machine that is disposed of leaves its optimised code to the next boot, so each test's are when it ends.
const booted = new Set<{ dispose(): void }>();

export function noteBoot<T extends { dispose(): void }>(machine: T): T {
  booted.add(machine);
  return machine;
}

/** Returns what disposes of the machines that are booted from now on. Those of a `beforeAll` are left alone. */
export function watchBoots(): () => void {
  booted.clear();
  return () => {
    for (const machine of booted) machine.dispose();
  };
}
