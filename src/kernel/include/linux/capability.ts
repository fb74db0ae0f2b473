// What a task may do. Root has every capability and any other user has none. The shell's `su` and `sudo -u` run a command as
// another user.
export * from 'linux/capability_types';
export { capable } from '../../process/cred';
