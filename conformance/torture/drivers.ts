// Modules whose bugs, unlike most of the gallery's, lie behind an interface: a command, a state, a size or an event has
// to be found first. Each is built as it stands and with FIXED. A report must name a line that is marked `// here`.

const misc = (name: string, fops: string): string => `
const device: miscdevice = { minor: MISC_DYNAMIC_MINOR, name: '${name}', fops: ${fops} };`;
const REGISTERED = `
const init = (): number => misc_register(device);
const exit = (): void => misc_deregister(device);`;

const BODIES: Record<string, string> = {
  // A field of a struct that an ioctl takes is an index, and only its upper bound is checked.
  palette: `
const entry = struct('entry', { magic: u32, index: s32, colour: u32 });
const SET_ENTRY = _IOW('p', 4, entry);
let table: Ptr = NULL;
const lock = DEFINE_MUTEX('lock');
async function palette_ioctl(_file: file, command: number, argument: number): Promise<number> {
  if (_IOC_TYPE(command) !== 0x70) return -ENOTTY;
  if (command !== SET_ENTRY) return -ENOTTY;
  const copy = kmalloc(sizeof(entry), GFP_KERNEL);
  if (!copy) return -ENOMEM;
  const missed = copy_from_user(copy, argument, sizeof(entry));
  const { magic, index, colour } = missed ? { magic: 0, index: 0, colour: 0 } : entry.at(copy);
  kfree(copy);
  if (missed) return -EFAULT;
  if (magic !== 0x50414c31) return -EINVAL;
  if (index >= 12 || (FIXED && index < 0)) return -ERANGE;
  await mutex_lock(lock);
  u32.store(table + 4 * index, colour); // here
  mutex_unlock(lock);
  return 0;
}
${misc('palette', '{ unlocked_ioctl: palette_ioctl }')}
function init(): number {
  table = kcalloc(12, 4, GFP_KERNEL);
  if (!table) return -ENOMEM;
  const error = misc_register(device);
  if (error) kfree(table);
  return error;
}
function exit(): void {
  misc_deregister(device);
  kfree(table);
}`,

  // Text commands. Only start, discard, report uses what was freed.
  recorder: `
const lock = DEFINE_MUTEX('lock');
let take: Ptr = NULL;
let is_started = false;
function obey(line: Ptr): number {
  if (sysfs_streq(line, 'start')) {
    if (is_started) return -EBUSY;
    take = kzalloc(48, GFP_KERNEL);
    is_started = take !== NULL;
    return take ? 0 : -ENOMEM;
  }
  if (!is_started) return -ENODATA;
  if (sysfs_streq(line, 'discard')) {
    kfree(take); // here
    if (FIXED) is_started = false;
    return 0;
  }
  if (!sysfs_streq(line, 'report')) return -EINVAL;
  pr_info('%u\\n', u32.load(take)); // here
  return 0;
}
async function control_write(_file: file, from: UserPtr, count: number): Promise<number> {
  if (count > 31) return -EINVAL;
  const line = memdup_user_nul(from, count);
  if (IS_ERR(line)) return PTR_ERR(line);
  await mutex_lock(lock);
  const error = obey(line);
  mutex_unlock(lock);
  kfree(line);
  return error || count;
}
const init = (): number => (proc_create('recorder', 0o200, null, { proc_write: control_write }) ? 0 : -ENOMEM);
async function exit(): Promise<void> {
  await remove_proc_entry('recorder', null);
  if (is_started) kfree(take);
}`,

  // The terminator of a write that just fits lands past the end.
  banner: `
const ROOM = 75;
function banner_write(_file: file, from: UserPtr, count: number): number {
  if (FIXED ? count >= ROOM : count > ROOM) return -E2BIG;
  const text = kmalloc(ROOM, GFP_KERNEL);
  if (!text) return -ENOMEM;
  const missed = copy_from_user(text, from, count);
  u8.store(text + count, 0); // here
  kfree(text);
  return missed ? -EFAULT : count;
}
${misc('banner', '{ write: banner_write }')}${REGISTERED}`,

  // A second request on the same open file forgets the first buffer.
  session: `
const fops: file_operations<Ptr> = {
  open(_inode, file) {
    file.private_data = NULL;
    return 0;
  },
  unlocked_ioctl(file, command, argument) {
    switch (_IOC_NR(command)) {
      case 0x21:
        if (argument < 1 || argument > 512) return -EINVAL;
        if (FIXED) kfree(file.private_data);
        file.private_data = kzalloc(argument, GFP_KERNEL); // here
        return file.private_data ? 0 : -ENOMEM;
      case 0x22:
        return file.private_data ? 1 : 0;
      default:
        return -ENOTTY;
    }
  },
  release(_inode, file) {
    kfree(file.private_data);
    return 0;
  },
};
${misc('session', 'fops')}${REGISTERED}`,

  // A seek may go past the end, and a read then takes a negative length for none.
  rom: `
const SIZE = 200;
let image: Ptr = NULL;
const fops: file_operations = {
  llseek(file, offset, whence) {
    const position = whence === 0 ? offset : whence === 1 ? file.f_pos + offset : SIZE + offset;
    if (position < 0 || position > 1024) return -EINVAL;
    file.f_pos = position;
    return position;
  },
  read(_file, to, count, ppos) {
    if (count === 0 || (FIXED ? ppos.value >= SIZE : ppos.value === SIZE)) return 0;
    if (copy_to_user(to, image + ppos.value, 1)) return -EFAULT; // here
    ppos.value++;
    return 1;
  },
};
${misc('rom', 'fops')}
function init(): number {
  image = kzalloc(SIZE, GFP_KERNEL);
  if (!image) return -ENOMEM;
  const error = misc_register(device);
  if (error) kfree(image);
  return error;
}
function exit(): void {
  misc_deregister(device);
  kfree(image);
}`,

  // The ninth push overflows.
  stack: `
const DEPTH = 8;
const lock = DEFINE_SPINLOCK('lock');
let slots: Ptr = NULL;
let depth = 0;
function stack_ioctl(_file: file, command: number): number {
  let result = -ENOTTY;
  spin_lock(lock);
  if (command === _IO('k', 1)) {
    result = (FIXED ? depth >= DEPTH : depth > DEPTH) ? -ENOSPC : 0;
    if (result === 0) u32.store(slots + 4 * depth++, 1); // here
  } else if (command === _IO('k', 2)) result = depth > 0 ? u32.load(slots + 4 * --depth) : -ENODATA;
  spin_unlock(lock);
  return result;
}
${misc('stack', '{ unlocked_ioctl: stack_ioctl }')}
function init(): number {
  slots = kcalloc(DEPTH, 4, GFP_KERNEL);
  if (!slots) return -ENOMEM;
  const error = misc_register(device);
  if (error) kfree(slots);
  return error;
}
function exit(): void {
  misc_deregister(device);
  kfree(slots);
}`,

  // One setting of a parameter takes a path that sleeps under a spinlock.
  modes: `
const mode = module_param('mode', 'charp', 'plain', 0o444);
const lock = DEFINE_SPINLOCK('lock');
function modes_read(): number {
  spin_lock(lock);
  if (mode.value === 'traced') kfree(kmalloc(32, FIXED ? GFP_ATOMIC : GFP_KERNEL)); // here
  spin_unlock(lock);
  return 0;
}
${misc('modes', '{ read: modes_read }')}${REGISTERED}`,

  // A card's removal frees what its pending timer is in. Only an interrupt starts the timer.
  debounce: `
const card = struct('card', { timer: timer_list });
function pressed(_irq: number, address: Ptr<typeof card>): irqreturn_t {
  mod_timer(card.at(address).timer, jiffies() + 50);
  return IRQ_HANDLED;
}
function probe(pdev: pci_dev): number {
  const enabling = pcim_enable_device(pdev);
  if (enabling) return enabling;
  const address = kzalloc(sizeof(card), GFP_KERNEL);
  if (!address) return -ENOMEM;
  timer_setup(card.at(address).timer, () => {}, 0);
  pci_set_drvdata(pdev, address);
  const error = request_irq(pdev.irq, pressed, 0, 'debounce', address);
  if (error) kfree(address);
  return error;
}
async function remove(pdev: pci_dev): Promise<void> {
  const address = pci_get_drvdata(pdev);
  await free_irq(pdev.irq, address);
  if (FIXED) timer_delete_sync(card.at(address).timer);
  kfree(address); // here
}
const ids = [PCI_DEVICE(0x10ee, 0x0abc)];
MODULE_DEVICE_TABLE('pci', ids);
module_pci_driver({ name: KBUILD_MODNAME, id_table: ids, probe, remove });`,

  // A reader that will not wait leaves with the lock.
  mailbox: `
const lock = DEFINE_MUTEX('lock');
const arrived = DECLARE_WAIT_QUEUE_HEAD('arrived');
const letters = static_alloc(atomic_t, 'letters');
const fops: file_operations = {
  async read(file) {
    await mutex_lock(lock); // here
    while (atomic_read(letters) === 0) {
      if (!FIXED && file.f_flags & O_NONBLOCK) return -EAGAIN; // here
      mutex_unlock(lock);
      if (file.f_flags & O_NONBLOCK) return -EAGAIN;
      if (await wait_event_interruptible(arrived, () => atomic_read(letters) > 0)) return -ERESTARTSYS;
      await mutex_lock(lock);
    }
    atomic_dec(letters);
    mutex_unlock(lock);
    return 0;
  },
  write(_file, _from, count) {
    atomic_inc(letters);
    wake_up_interruptible(arrived);
    return count;
  },
};
${misc('mailbox', 'fops')}${REGISTERED}`,

  // A reader drops the lock before it copies, and a writer may then replace the text.
  notice: `
const lock = DEFINE_MUTEX('lock');
let text: Ptr = NULL;
let length = 0;
const fops: file_operations = {
  async read(_file, to, count, ppos) {
    await mutex_lock(lock);
    const from = text;
    const size = length;
    if (!FIXED) mutex_unlock(lock);
    const copied = from ? simple_read_from_buffer(to, count, ppos, from, size) : 0; // here
    if (FIXED) mutex_unlock(lock);
    return copied;
  },
  async write(_file, from, count) {
    if (count === 0 || count > 128) return -EINVAL;
    const fresh = memdup_user(from, count);
    if (IS_ERR(fresh)) return PTR_ERR(fresh);
    await mutex_lock(lock);
    kfree(text); // here
    text = fresh;
    length = count;
    mutex_unlock(lock);
    return count;
  },
};
${misc('notice', 'fops')}
const init = (): number => misc_register(device);
function exit(): void {
  misc_deregister(device);
  kfree(text);
}`,

  // What a CPU had is freed as it goes down, and a read still visits every CPU.
  tallies: `
const lock = DEFINE_MUTEX('lock');
const tallies = new Map<number, Ptr>();
let state = 0;
async function arrive(cpu: number): Promise<number> {
  const tally = kzalloc(8, GFP_KERNEL);
  if (!tally) return -ENOMEM;
  await mutex_lock(lock);
  tallies.set(cpu, tally);
  mutex_unlock(lock);
  return 0;
}
async function leave(cpu: number): Promise<number> {
  await mutex_lock(lock);
  kfree(tallies.get(cpu) ?? NULL);
  if (FIXED) tallies.delete(cpu);
  mutex_unlock(lock);
  return 0;
}
async function show(m: seq_file): Promise<number> {
  await mutex_lock(lock);
  for (const tally of tallies.values()) seq_printf(m, '%u\\n', u32.load(tally)); // here
  mutex_unlock(lock);
  return 0;
}
async function init(): Promise<number> {
  state = await cpuhp_setup_state(CPUHP_AP_ONLINE_DYN, 'tallies', arrive, leave);
  if (state < 0) return state;
  if (proc_create_single('tallies', 0o444, null, show)) return 0;
  await cpuhp_remove_state(state);
  return -ENOMEM;
}
async function exit(): Promise<void> {
  await remove_proc_entry('tallies', null);
  await cpuhp_remove_state(state);
}`,

  // A device with no node. A period that was stored through one request divides, seconds later, in a timer.
  pacer: `
const period = static_alloc(atomic_t, 'period');
const timer = DEFINE_TIMER('timer', () => {
  pr_debug('%d Hz\\n', Math.trunc(1000 / atomic_read(period))); // here
});
const fops: file_operations = {
  unlocked_ioctl(_file, command, argument) {
    if (command === 0x5401) {
      if (argument > 5000 || argument < (FIXED ? 1 : 0)) return -EINVAL;
      atomic_set(period, argument);
    } else if (command === 0x5402) mod_timer(timer, jiffies() + msecs_to_jiffies(3000));
    else return -ENOTTY;
    return 0;
  },
};
let major = 0;
function init(): number {
  atomic_set(period, 100);
  major = register_chrdev(0, 'pacer', fops);
  return Math.min(major, 0);
}
function exit(): void {
  unregister_chrdev(major, 'pacer');
  timer_delete_sync(timer);
}`,
};

/** The lines that a report of each may name. */
export const GUILTY_LINES = new Map(
  Object.entries(BODIES).map(([name, body]) => [
    name,
    body.split('\n').flatMap((line, index) => (line.endsWith('// here') ? [index + 1] : [])),
  ]),
);

/** For `buildModules`. Each body begins with an empty line, on which FIXED is set. */
export const DRIVERS: Record<string, string> = Object.fromEntries(
  Object.entries(BODIES).flatMap(([name, body]) => [
    [name, `const FIXED: boolean = false;${body}`],
    [`${name}_fixed`, `const FIXED: boolean = true;${body}`],
  ]),
);
