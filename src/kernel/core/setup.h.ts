import { __setup } from 'linux/init';

/** A boot parameter whose value is a whole number of seconds, and not 0. */
export function setup_seconds(name: string, set: (seconds: number) => void): void {
  __setup(name, (value) => {
    const is_valid = /^[1-9]\d*$/.test(value);
    if (is_valid) set(Number(value));
    return is_valid;
  });
}
