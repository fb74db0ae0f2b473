// Device numbers: a major, which stands for a driver, and a minor, which tells its devices apart.

/** A major and a minor in one number. */
export type dev_t = number;

/** How many bits the minor has. */
export const MINORBITS = 20;
/** The largest minor. */
export const MINORMASK = 0xf_ffff;

/** The device number with this major and minor. */
export function MKDEV(major: number, minor: number): dev_t {
  return ((major << MINORBITS) | minor) >>> 0;
}

/** The major of a device number. */
export function MAJOR(dev: dev_t): number {
  return dev >>> MINORBITS;
}

/** The minor of a device number. */
export function MINOR(dev: dev_t): number {
  return dev & MINORMASK;
}
