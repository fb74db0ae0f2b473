// The machines that can be simulated.

export const LIMITS = {
  cpus: { least: 1, most: 1024 },
  memory: { least: 16 << 20, most: 1 << 30 },
  seed: { least: 0, most: 2 ** 32 - 1 },
};
