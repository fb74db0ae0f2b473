// Moving data between the kernel and the process that made a system call. All of these may sleep.
export type { UserPtr } from 'linux/fs_types';
export { memdup_user, memdup_user_nul, strndup_user, vmemdup_user } from '../../fs/memdup-user';
export {
  access_ok,
  clear_user,
  copy_from_user,
  copy_to_user,
  get_user,
  put_user,
  strncpy_from_user,
} from '../../fs/uaccess';
