// Moving data between the kernel and the process that made a system call. All of these may sleep. The forms that
// skip `access_ok` in Linux are as safe as the others here.
export type { UserPtr } from 'linux/fs_types';
export { memdup_user, memdup_user_nul, strndup_user, vmemdup_user } from '../../fs/memdup-user';
export {
  access_ok,
  clear_user,
  copy_from_user,
  copy_from_user as __copy_from_user,
  copy_from_user as _copy_from_user,
  copy_from_user as raw_copy_from_user,
  copy_to_user,
  copy_to_user as __copy_to_user,
  copy_to_user as _copy_to_user,
  copy_to_user as raw_copy_to_user,
  get_user,
  get_user as __get_user,
  put_user,
  put_user as __put_user,
  strncpy_from_user,
  strnlen_user,
} from '../../fs/uaccess';
