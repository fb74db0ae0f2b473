// The copy behind `kstrtoint_from_user` and its kin, whose header lies below user memory and so only declares it.
import { EXPORT_SYMBOL } from 'linux/export';
import { decodeUtf8 } from '../../formats/utf8';
import { copy_from_user } from './uaccess';

/** A sign, 64 binary digits and a newline. */
const LONGEST_NUMBER = 66;

export function __number_from_user(from: number, count: number): string | null {
  const bytes = new Uint8Array(Math.min(Math.max(count, 0), LONGEST_NUMBER));
  if (copy_from_user(bytes, from, Math.min(count, LONGEST_NUMBER)) !== 0) return null;
  return decodeUtf8(bytes).split('\0', 1)[0];
}
EXPORT_SYMBOL(__number_from_user);
