// References that are never put, results that callbacks may not give, and the nesting of spinlocks.
import type { Twin } from './twins.ts';

const MISC = `const misc: miscdevice = { minor: MISC_DYNAMIC_MINOR, name: 'd', fops };
  const init = () => misc_register(misc);
  const exit = () => misc_deregister(misc);`;

export const references: Twin[] = [
  {
    name: 'device_kept',
    title: /^BUG: module device_kept was unloaded with 1 reference to device 0000:00:01\.0$/,
    says: [/\+2 get in /, /-1 put in /],
    script: 'pci add 1af4:7777',
    source: (bug) => `module_pci_driver({
        name: 'kept',
        id_table: [PCI_DEVICE(0x1af4, 0x7777)],
        probe(pdev) {
          for (let i = 0; i < ${bug('2', '1')}; i++) get_device(pdev.dev); // here
          return 0;
        },
        remove(pdev) {
          put_device(pdev.dev); // here
        },
      });`,
  },
  {
    name: 'refused_device_kept',
    title: /was unloaded with 1 reference to device orphan$/,
    source: (bug) => `const dev: device = { init_name: 'orphan', parent: { init_name: 'none' }, release() {} };
      async function init() {
        if (await device_register(dev)) { ${bug('', 'put_device(dev);')} } // here
        return 0;
      }`,
  },
  {
    name: 'kobject_kept',
    title: /was unloaded with \/sys\/kernel\/kept still in place$/,
    follows: /was unloaded with 1 reference to kobject kept$/,
    says: [/\+1 get in init \(kobject_kept\.ts:4\)/],
    source: (bug) => `function init() {
        const kobj = kobject_create_and_add('kept', kernel_kobj); // here
        const child = kobject_create_and_add('child', kobj);
        kobject_get(kobj);
        kobject_put(kobj);
        ${bug('', 'kobject_put(kobj);')}
        kobject_put(child);
        return 0;
      }`,
  },
  {
    name: 'kref_kept',
    title: /was unloaded with 1 reference to the refcount at /,
    follows: /^unreferenced object/,
    says: [/\+1 init in init \(kref_kept\.ts:3\).*\n.*\+1 get in init \(kref_kept\.ts:4\).*\n.*-1 put in /],
    source: (bug) => `function init() {
        const k = kmalloc(sizeof(kref), GFP_KERNEL);
        kref_init(k); // here
        kref_get(k);
        kref_put(k, kfree);
        ${bug('', 'kfree(k);')}
        return 0;
      }`,
  },
  {
    name: 'static_kref_kept',
    title: /was unloaded with 1 reference to the refcount in users$/,
    source: (bug) => `const users = static_alloc(kref, 'users');
      function init() {
        kref_init(users);
        kref_get(users); // here
        ${bug('', 'kref_put(users, () => {});')}
        return 0;
      }`,
  },
  {
    name: 'pins_itself',
    title: /^BUG: module pins_itself cannot be unloaded: it has leaked 1 reference to itself$/,
    // While a write has pinned it on purpose, it refuses to go in silence.
    script: 'echo 1 > /dev/d; ! rmmod pins_itself_ok; echo 1 > /dev/d; ! cat /dev/d',
    source: (bug) => `let is_pinned = false;
      const fops: file_operations = {
        read() {
          try_module_get(THIS_MODULE); // here
          ${bug('', 'module_put(THIS_MODULE);')}
          return -EIO;
        },
        write(_file, _from, count) {
          is_pinned = !is_pinned;
          if (is_pinned) __module_get(THIS_MODULE);
          else module_put(THIS_MODULE);
          return count;
        },
      };
      ${MISC}`,
  },
  {
    name: 'spinlock_in_raw',
    title: /^BUG: Invalid wait context$/,
    source: (bug) => `const [raw, plain] = [DEFINE_RAW_SPINLOCK('raw'), DEFINE_SPINLOCK('plain')];
      function init() {
        ${bug('raw_spin_lock(raw)', 'spin_lock(plain)')}; // here
        ${bug('spin_lock(plain)', 'raw_spin_lock(raw)')}; // here
        raw_spin_unlock(raw);
        spin_unlock(plain);
        return 0;
      }`,
  },
  {
    name: 'open_positive',
    title: /^open of \/dev\/d returned the positive errno EBUSY$/,
    says: [/write -EBUSY/],
    script: '! cat /dev/d',
    source: (bug) => `const fops: file_operations = {
        open: () => ${bug('', '-')}EBUSY, // here
      };
      ${MISC}`,
  },
  {
    name: 'write_positive',
    title: /^write of \/dev\/d returned the positive errno EINVAL$/,
    script: 'echo 123456789012345678901 > /dev/d',
    source: (bug) => `const fops: file_operations = {
        async write(_file, _from, count) {
          await msleep(1);
          return ${bug('EINVAL', 'count')}; // here
        },
      };
      ${MISC}`,
  },
  {
    name: 'init_positive',
    title: /^the init of init_positive returned 19$/,
    says: [/write -ENODEV/],
    source: (bug) => `function init() {
        const error = ${bug('ENODEV', '0')};
        return error; // here
      }`,
  },
  {
    name: 'handler_says_nothing',
    title: /^the handler of IRQ 5 returned nothing$/,
    script: 'irq 5',
    source: (bug) => `const handler = (() => { ${bug('', 'return IRQ_HANDLED;')} }) as () => irqreturn_t;
      const init = () => request_irq(5, handler, 0, 'demo', NULL); // here
      const exit = () => free_irq(5, NULL);`,
  },
];
