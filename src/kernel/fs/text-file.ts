// A file that is one value: read whole, and written whole. Its text is made by the first read and kept until the reader
// goes back to the start, so that reading in small pieces never mixes two values. Even root is held to its mode.
import { EACCES, EIO } from 'linux/errno';
import { FMODE_READ, FMODE_WRITE, type file_operations } from 'linux/fs_types';
import type { TextFile } from 'linux/publish';
import { S_IRUGO, S_IWUGO, S_IWUSR } from 'linux/stat';
import { decodeUtf8, encodeUtf8 } from '../../formats/utf8';
import { default_llseek, simple_read_from_buffer } from './libfs';
import { user_bytes } from './uaccess';

export function text_file({ show, store, ...file }: TextFile): { mode: number; fops: file_operations } {
  const mode = file.mode ?? (show ? S_IRUGO : 0) | (store ? S_IWUSR : 0);
  const fops = whole_value_fops(
    mode,
    show && (async () => to_bytes(await show())),
    store &&
      (async (bytes) => {
        const error = await store(decodeUtf8(bytes).replace(/\n$/, ''));
        return error < 0 ? error : bytes.length;
      }),
  );
  return { mode, fops };
}

/** `show` gives the value and `store` how many bytes it took, or either gives a negative errno. */
export function whole_value_fops(
  mode: number,
  show: (() => Promise<Uint8Array | number>) | undefined,
  store: ((bytes: Uint8Array) => Promise<number>) | undefined,
): file_operations<Uint8Array | null> {
  return {
    open(_inode, file) {
      if (file.f_mode & FMODE_READ && !(show && mode & S_IRUGO)) return -EACCES;
      if (file.f_mode & FMODE_WRITE && !(store && mode & S_IWUGO)) return -EACCES;
      return 0;
    },
    async read(file, buffer, count, ppos) {
      if (!file.private_data || ppos.value === 0) {
        const shown = (await show?.()) ?? -EIO;
        if (typeof shown === 'number') return shown;
        file.private_data = shown;
      }
      return simple_read_from_buffer(buffer, count, ppos, file.private_data, file.private_data.length);
    },
    write: (_file, buffer, count) => store?.(user_bytes(buffer, count)) ?? -EIO,
    llseek: default_llseek,
  };
}

function to_bytes(shown: string | Uint8Array): Uint8Array {
  return typeof shown === 'string' ? encodeUtf8(shown) : shown;
}
