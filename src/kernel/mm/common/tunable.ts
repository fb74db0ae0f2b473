// Files in /sys and debugfs that show one value, and may take a new one.
import { EINVAL } from 'linux/errno';
import { kstrtobool, kstrtoint } from 'linux/kstrtox';
import type { TextFile } from 'linux/publish';

export function shown(value: () => number | boolean | string): TextFile {
  return { show: () => `${typeof value() === 'boolean' ? Number(value()) : value()}\n` };
}

/** A property that is a whole number, at least `least`. */
export function number_file<K extends string>(holder: Record<K, number>, key: K, least = 0): TextFile {
  return {
    show: () => `${holder[key]}\n`,
    store(text) {
      const parsed = { value: 0 };
      if (kstrtoint(text, 0, parsed) < 0 || parsed.value < least) return -EINVAL;
      holder[key] = parsed.value;
      return 0;
    },
  };
}

/** A property that is Y or N. */
export function boolean_file<K extends string>(holder: Record<K, boolean>, key: K): TextFile {
  return {
    show: () => (holder[key] ? 'Y\n' : 'N\n'),
    store(text) {
      const parsed = { value: holder[key] };
      const error = kstrtobool(text, parsed);
      holder[key] = parsed.value;
      return error;
    },
  };
}
