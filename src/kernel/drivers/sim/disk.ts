// Reading a file of the sandbox. The kernel has no filesystem for that, so it runs dd, which writes the file to one in /sys.
import { EFBIG, ENOENT } from 'linux/errno';
import { EXPORT_SYMBOL_NS_GPL } from 'linux/export';
import { kernel_directory } from '../../fs/namei';
import { user_bytes } from '../../fs/uaccess';
import { call_usermodehelper } from '../../module/kmod';

let requests = 0;

/** The bytes at an absolute path, `-EFBIG` if there are more than `limit`, or `-ENOENT`. */
export async function __read_sandbox_file(call: string, path: string, limit: number): Promise<Uint8Array | number> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  const write = (_file: unknown, from: number, count: number): number => {
    size += count;
    if (size <= limit) chunks.push(Uint8Array.from(user_bytes(from, count)));
    return size <= limit ? count : -EFBIG;
  };
  const sink = kernel_directory('/sys/firmware/loading').add(String(++requests), { mode: 0o200, fops: { write } });
  try {
    const status = await call_usermodehelper(call, ['dd', `if=${path}`, `of=${sink.path}`, 'bs=65536']);
    if (status !== 0) return size > limit ? -EFBIG : -ENOENT;
  } finally {
    sink.remove();
  }
  const bytes = new Uint8Array(size);
  for (const chunk of chunks.reverse()) {
    size -= chunk.length;
    bytes.set(chunk, size);
  }
  return bytes;
}
EXPORT_SYMBOL_NS_GPL(__read_sandbox_file, 'DRIVER_CORE');
