// A file that outlives its module would run code that is gone. Linux finds out at the next open, with an oops; here
// the unload says which files were left and where each was made, and removes them.
import { on_module, report_leftover } from '../core/module-notifier';
import { type Dentry, module_entries } from './dcache';

const REMOVERS: [prefix: string, remover: string][] = [
  ['/proc/', 'proc_remove()'],
  ['/dev/', 'misc_deregister()'],
  ['/sys/kernel/debug/', 'debugfs_remove()'],
];

on_module('going', (module) => {
  // A directory is older than what is in it, and takes that along: one report covers both.
  for (const entry of module_entries) {
    if (entry.owner !== module) continue;
    report_leftover(module, `${entry.path} still in place`, entry.created_at, remover_of(entry));
    entry.remove();
  }
});

function remover_of(entry: Dentry): string {
  const remover = REMOVERS.find(([prefix]) => entry.path.startsWith(prefix))?.[1];
  if (remover) return remover;
  if (entry.is_directory) return 'kobject_put() or sysfs_remove_group()';
  return entry.contents.fops ? 'sysfs_remove_file()' : 'sysfs_remove_link()';
}
