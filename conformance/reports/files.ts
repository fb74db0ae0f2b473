// Files that outlive their module, and misuse of user memory.
import type { Choose, Twin } from './twins.ts';

const left = (path: string): RegExp => new RegExp(`^BUG: module \\w+ was unloaded with ${path} still in place$`);

/** A device whose `write` is `body`. */
function writer(body: (bug: Choose) => string): Pick<Twin, 'source' | 'script'> {
  return {
    script: 'echo data > /dev/sink || true',
    source: (bug) => `const lock = DEFINE_SPINLOCK('lock');
      const buffer = static_alloc(u64, 'buffer');
      function write(_file: unknown, from: number, count: number) {
        ${body(bug)}
        return count;
      }
      const device = { minor: MISC_DYNAMIC_MINOR, name: 'sink', fops: { write } };
      function init() { return misc_register(device); }
      function exit() { misc_deregister(device); }`,
  };
}

export const files: Twin[] = [
  {
    name: 'left_proc_file',
    title: left('/proc/answer'),
    source: (bug) => `const entry = proc_create_single('answer', 0, null, () => 0); // here
      function exit() { proc_remove(${bug('null', 'entry')}); }`,
  },
  {
    name: 'left_device',
    title: left('/dev/sink'),
    source: (bug) => `const device = { minor: MISC_DYNAMIC_MINOR, name: 'sink', fops: {} };
      function init() { return misc_register(device); } // here
      function exit() { ${bug('', 'misc_deregister(device);')} }`,
  },
  {
    name: 'left_chrdev_region',
    title: /^BUG: module \w+ was unloaded with major 254 \(sink\) registered$/,
    source: (bug) => `const first = { value: 0 };
      function init() { return alloc_chrdev_region(first, 0, 1, 'sink'); } // here
      function exit() { ${bug('', 'unregister_chrdev_region(first.value, 1);')} }`,
  },
  {
    name: 'left_cdev',
    title: /^BUG: module \w+ was unloaded with cdev 42:0 added$/,
    source: (bug) => `const sink: cdev = { ops: {} };
      function init() { return cdev_add(sink, MKDEV(42, 0), 1); } // here
      function exit() { ${bug('', 'cdev_del(sink);')} }`,
  },
  {
    name: 'left_class_device',
    title: /^BUG: module \w+ was unloaded with device sink registered$/,
    follows: /with class sinks registered$/,
    source: (bug) => `const sinks = class_create('sinks') as device_class;
      async function init() { return PTR_ERR_OR_ZERO(await device_create(sinks, null, MKDEV(42, 0), null, 'sink')); } // here
      async function exit() { ${bug('', 'await device_destroy(sinks, MKDEV(42, 0)); class_destroy(sinks);')} }`,
  },
  {
    name: 'left_attribute',
    title: left('/sys/kernel/answer'),
    source: (bug) => `const attr = __ATTR_RO('answer', () => 0);
      function init() { return sysfs_create_file(kernel_kobj, attr); } // here
      function exit() { ${bug('', 'sysfs_remove_file(kernel_kobj, attr);')} }`,
  },
  {
    name: 'left_debugfs_directory',
    title: left('/sys/kernel/debug/answers'),
    source: (bug) => `const directory = debugfs_create_dir('answers', null); // here
      const file = debugfs_create_file('answer', 0o444, directory, null, {});
      function exit() { debugfs_remove(${bug('file', 'directory')}); }`,
  },
  {
    name: 'user_pointer_followed',
    title: /page fault/,
    says: [/copy_from_user/],
    ...writer((bug) => `${bug('memcpy', 'copy_from_user')}(buffer, from, count); // here`),
  },
  {
    name: 'user_copy_under_spinlock',
    title: /^BUG: sleeping function called from invalid context/,
    ...writer(
      (bug) => `${bug('spin_lock(lock);')}
        copy_from_user(buffer, from, count); // here
        ${bug('', 'spin_lock(lock);')} spin_unlock(lock);`,
    ),
  },
];
