import { msleep } from 'linux/delay';
import { IS_ERR, PTR_ERR } from 'linux/err';
import { EINVAL, ENOMEM, ERANGE } from 'linux/errno';
import type { file, UserPtr } from 'linux/fs';
import { sscanf } from 'linux/kernel';
import { MODULE_DESCRIPTION, MODULE_LICENSE, module_exit, module_init } from 'linux/module';
import { DEFINE_MUTEX, mutex_lock, mutex_unlock } from 'linux/mutex';
import { proc_create, remove_proc_entry } from 'linux/proc_fs';
import { type seq_file, seq_lseek, seq_printf, seq_read, single_open, single_release } from 'linux/seq_file';
import { kfree } from 'linux/slab';
import { memdup_user_nul } from 'linux/uaccess';

const jars = [
  { marbles: 10, lock: DEFINE_MUTEX('jar0') },
  { marbles: 10, lock: DEFINE_MUTEX('jar1') },
  { marbles: 10, lock: DEFINE_MUTEX('jar2') },
];

async function pour(from: number, to: number, count: number): Promise<number> {
  if (jars[from].marbles < count) return -ERANGE;
  await msleep(1);
  jars[from].marbles -= count;
  await msleep(1);
  jars[to].marbles += count;
  return 0;
}

/** `from` and `to` differ. */
async function jars_move(from: number, to: number, count: number): Promise<number> {
  // begin solution: take the locks.
  const [first, second] = [jars[Math.min(from, to)], jars[Math.max(from, to)]];
  await mutex_lock(first.lock);
  await mutex_lock(second.lock);
  // end solution
  const error = await pour(from, to, count);
  // begin solution: release them.
  mutex_unlock(second.lock);
  mutex_unlock(first.lock);
  // end solution
  return error;
}

async function jars_show(m: seq_file): Promise<number> {
  // begin solution: take the locks.
  for (const jar of jars) await mutex_lock(jar.lock);
  // end solution
  seq_printf(m, '%d %d %d\n', jars[0].marbles, jars[1].marbles, jars[2].marbles);
  // begin solution: release them.
  for (const jar of jars) mutex_unlock(jar.lock);
  // end solution
  return 0;
}

async function jars_write(_file: file, buffer: UserPtr, size: number): Promise<number> {
  const text = memdup_user_nul(buffer, size);
  if (IS_ERR(text)) return PTR_ERR(text);
  const [from, to, count] = [{ value: 0 }, { value: 0 }, { value: 0 }];
  const fields = sscanf(text, '%u %u %u', from, to, count);
  kfree(text);
  if (fields !== 3 || from.value === to.value || Math.max(from.value, to.value) >= jars.length) return -EINVAL;
  return (await jars_move(from.value, to.value, count.value)) || size;
}

function jars_init(): number {
  const entry = proc_create('jars', 0o644, null, {
    proc_open: (_inode, file) => single_open(file, jars_show, null),
    proc_read: seq_read,
    proc_lseek: seq_lseek,
    proc_release: single_release,
    proc_write: jars_write,
  });
  return entry ? 0 : -ENOMEM;
}

module_init(jars_init);
module_exit(() => remove_proc_entry('jars', null));

MODULE_DESCRIPTION('Moves marbles between jars');
MODULE_LICENSE('GPL');
