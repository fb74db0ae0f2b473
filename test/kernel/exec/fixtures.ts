// Drivers, and the programs that use them.
export const DRIVERS = {
  'box.h.ts': `import { _IO, _IOR, _IOW, _IOWR } from 'linux/ioctl';
    import { char, ptr, s32, struct, u32, u64 } from 'linux/types';
    export const box_info = struct('box_info', { size: u32, name: char(12), total: u64, extra: ptr });
    export const BOX_INFO = _IOWR('b', 1, box_info);
    export const BOX_DOUBLE = _IOW('b', 2, s32);
    export const BOX_SHOUT = _IOWR(100, 3, ptr);
    export const BOX_SIGNAL = _IO('b', 4);
    export const BOX_OOPS = _IO('b', 5);
    export const BOX_ADMIN = _IO('b', 6);
    export const BOX_COUNT = _IO('b', 7);
    export const BOX_HANG = _IO('b', 9);
    export const BOX_NEGATIVE = _IOR('b', 8, s32);`,
  box: `import { BOX_ADMIN, BOX_COUNT, BOX_DOUBLE, BOX_HANG, BOX_INFO, BOX_NEGATIVE, BOX_OOPS, BOX_SHOUT, BOX_SIGNAL, box_info } from './box.h';
    const info = static_alloc(box_info, 'info');
    const text = static_alloc(char(64), 'text');
    let count = 0;
    function unlocked_ioctl(_file: file, command: number, argument: number) {
      switch (command) {
        case BOX_INFO: {
          if (copy_from_user(info, argument, sizeof(box_info))) return -EFAULT;
          const view = box_info.at(info);
          view.total = BigInt(view.size) << 32n;
          pr_info('%s\\n', view.name);
          return put_user(s32, -7, view.extra) || (copy_to_user(argument, info, sizeof(box_info)) ? -EFAULT : 0);
        }
        case BOX_DOUBLE: return 2 * argument;
        case BOX_SHOUT: {
          const length = strncpy_from_user(text, argument, 63);
          if (length < 0) return length;
          return copy_to_user(argument, read_string(text).toUpperCase(), length) ? -EFAULT : 0;
        }
        case BOX_SIGNAL: return send_sig_info(44, { si_code: SI_QUEUE, si_int: argument }, current);
        case BOX_OOPS: return u8.load(argument);
        case BOX_ADMIN: return capable(CAP_SYS_ADMIN) ? 0 : current_uid().val === 1000 ? -EPERM : -EACCES;
        case BOX_HANG: return wait_for_completion(DECLARE_COMPLETION('never')).then(() => 0);
        case BOX_COUNT: return ++count;
        case BOX_NEGATIVE: return __put_user(s32, -7, argument);
      }
      return -ENOTTY;
    }
    const device: miscdevice = { minor: MISC_DYNAMIC_MINOR, name: 'box', mode: 0o666, fops: { unlocked_ioctl } };
    function init() { return misc_register(device); }
    function exit() { misc_deregister(device); }`,

  // A pipe of 8 bytes, all of whose state is in one allocation.
  fifo: `const fifo_dev = struct('fifo_dev', {
      used: u32, data: char(8), lock: mutex, changed: wait_queue_head_t, async_queue: array(ptr, 1), node: cdev,
    });
    let made: Ptr<typeof fifo_dev>;
    const fops: file_operations<Ptr<typeof fifo_dev>> = {
      open(inode, file) {
        file.private_data = container_of(inode.i_cdev, fifo_dev, 'node');
        return stream_open(inode, file);
      },
      async read_iter({ ki_filp }, to) {
        const dev = fifo_dev.at(ki_filp.private_data);
        if (!data_race(dev.used) && ki_filp.f_flags & O_NONBLOCK) return -EAGAIN;
        if (await wait_event_interruptible(dev.changed, () => dev.used > 0)) return -ERESTARTSYS;
        await mutex_lock(dev.lock);
        const length = copy_to_iter(dev.data, dev.used, to);
        memmove(dev.data, dev.data + length, dev.used - length);
        dev.used -= length;
        mutex_unlock(dev.lock);
        wake_up_interruptible(dev.changed);
        return length || -EFAULT;
      },
      async write_iter({ ki_filp }, from) {
        const dev = fifo_dev.at(ki_filp.private_data);
        if (await wait_event_interruptible(dev.changed, () => dev.used < 8)) return -ERESTARTSYS;
        await mutex_lock(dev.lock);
        const length = copy_from_iter(dev.data + dev.used, 8 - dev.used, from);
        dev.used += length;
        mutex_unlock(dev.lock);
        wake_up_interruptible(dev.changed);
        kill_fasync(dev.async_queue, SIGIO, POLL_IN);
        return length || -EFAULT;
      },
      poll(file, wait) {
        const dev = fifo_dev.at(file.private_data);
        poll_wait(file, dev.changed, wait);
        return (dev.used > 0 ? EPOLLIN | EPOLLRDNORM : 0) | (dev.used < 8 ? EPOLLOUT : 0);
      },
      fasync: (fd, file, on) => fasync_helper(fd, file, on, fifo_dev.at(file.private_data).async_queue),
    };
    function init() {
      made = kzalloc(sizeof(fifo_dev), GFP_KERNEL);
      if (!made) return -ENOMEM;
      const dev = fifo_dev.at(made);
      mutex_init(dev.lock);
      init_waitqueue_head(dev.changed);
      cdev_init(dev.node, fops);
      const error = cdev_add(dev.node, MKDEV(42, 0), 1);
      if (error) kfree(made);
      return error;
    }
    function exit() { cdev_del(fifo_dev.at(made).node); kfree(made); }`,

  // Two pages, which each minor maps in its own way. Reading the device gives the start of the second.
  pages: `let linear = 0, scattered = 0;
    const vm_ops: vm_operations_struct = {
      open: (vma) => { pr_info('open %d\\n', vma.vm_pgoff); },
      close: (vma) => { pr_info('close %d+%d\\n', vma.vm_pgoff, vma_pages(vma)); },
      fault(vmf) {
        pr_info('fault %d\\n', vmf.pgoff);
        if (vmf.pgoff >= 2) return VM_FAULT_SIGBUS;
        vmf.page = vmalloc_to_page(scattered + vmf.pgoff * PAGE_SIZE);
        get_page(vmf.page);
        return 0;
      },
    };
    const sleepy: vm_operations_struct = { async fault(vmf) { await msleep(1); return vm_ops.fault!(vmf); } };
    const fops: file_operations = {
      read: (file, to, count, ppos) => simple_read_from_buffer(to, count, ppos, (iminor(file.f_inode) ? scattered : linear) + PAGE_SIZE, 5),
      mmap(file, vma) {
        const minor = iminor(file_dentry(file).d_inode);
        if (minor === 0 && vma_pages(vma) > 2) return -EINVAL;
        if (minor === 0) return remap_pfn_range(vma, vma.vm_start, virt_to_phys(linear) >> PAGE_SHIFT, vma.vm_end - vma.vm_start, vma.vm_page_prot);
        if (minor === 1) return remap_vmalloc_range(vma, scattered, vma.vm_pgoff);
        vma.vm_ops = minor === 2 ? vm_ops : sleepy;
        return 0;
      },
    };
    function init() {
      linear = __get_free_pages(GFP_KERNEL | __GFP_ZERO, 1);
      scattered = vmalloc_user(2 * PAGE_SIZE);
      const error = linear && scattered ? register_chrdev(43, 'pages', fops) : -ENOMEM;
      if (error) { free_pages(linear, 1); vfree(scattered); }
      else for (const start of [linear, scattered]) strscpy(start, 'first', 8);
      return error;
    }
    function exit() { unregister_chrdev(43, 'pages'); free_pages(linear, 1); vfree(scattered); }`,

  // The operations that few drivers have. Its `open` replaces them.
  rare: `const never = DECLARE_WAIT_QUEUE_HEAD('never');
    const page = alloc_page(GFP_KERNEL | __GFP_ZERO);
    const vm_ops: vm_operations_struct = { fault: (vmf) => vmf_insert_page(vmf.vma, vmf.address, page) };
    const real: file_operations = {
      flush: () => (pr_info('flush\\n'), 0),
      release: (_inode, file) => (pr_info('release %s\\n', file.f_path.dentry.d_name.name), 0),
      fsync: (_file, _start, _end, datasync) => (datasync ? -EIO : 0),
      read(_file, to, count, ppos) {
        const text = page_address(page);
        return simple_read_from_buffer(to, count, ppos, text, print_dev_t(text, MKDEV(44, 1)));
      },
      mmap(_file, vma) {
        vma.vm_ops = vm_ops;
        vm_flags_clear(vma, VM_WRITE);
        return vm_insert_page(vma, vma.vm_start, page);
      },
      async unlocked_ioctl(_file, command, argument) {
        if (command === 1) return strnlen_user(argument, 4);
        if (command === 2) return (await wait_event_killable(never, () => false)) && (pr_info('%d\\n', fatal_signal_pending(current)), -EINTR);
        if (command === 3) {
          const pid = find_get_pid(argument);
          const error = kill_pid(pid, SIGUSR2, 1);
          put_pid(pid);
          return error;
        }
        const mm = get_task_mm(current);
        const pages = for_each_vma(mm).reduce((sum, vma) => sum + vma_pages(vma), 0);
        mmput(mm);
        return 10 * pages + page_ref_count(page);
      },
    };
    const node: cdev = {};
    const owner = class_create('rare') as device_class;
    const dev: device = { init_name: 'rare', class: owner, devt: MKDEV(44, 1), release() {} };
    function init() {
      cdev_init(node, { open(_inode, file) { file.f_op = real; return 0; } });
      device_initialize(dev);
      return cdev_device_add(node, dev);
    }
    async function exit() { await cdev_device_del(node, dev); put_device(dev); class_destroy(owner); __free_page(page); }`,

  census: `const waiting = DECLARE_WAIT_QUEUE_HEAD('waiting');
    let is_going = false;
    function show(m: seq_file) {
      rcu_read_lock();
      for (const task of for_each_process())
        seq_printf(m, '%s<%s %d %d\\n', task.comm, task.parent.comm, for_each_thread(task).length, task.mm ? for_each_vma(task.mm).length : -1);
      seq_printf(m, '%d %d\\n', pid_task(find_vpid(current.pid), PIDTYPE_PID) === current, next_task(init_task).pid);
      rcu_read_unlock();
      return 0;
    }
    const held: proc_ops = {
      proc_read: async () => (await wait_event_interruptible(waiting, () => READ_ONCE(is_going))) || (pr_info('woken\\n'), 0),
      proc_release: () => (pr_info('released\\n'), 0),
    };
    let thread: task_struct;
    async function listen() {
      allow_signal(SIGTERM);
      while (!kthread_should_stop()) {
        await schedule_timeout_interruptible(HZ);
        if (sigismember(current.pending.signal, SIGTERM)) pr_info('terminated\\n');
        flush_signals(current);
      }
      return 0;
    }
    function init() {
      proc_create_single('census', 0, NULL, show);
      const entry = proc_create('held', 0o400, NULL, held);
      proc_set_size(entry, 80);
      proc_set_user(entry, KUIDT_INIT(1000), GLOBAL_ROOT_GID);
      thread = kthread_run(listen, NULL, 'listener') as task_struct;
      return 0;
    }
    async function exit() {
      await kthread_stop(thread);
      remove_proc_entry('census', NULL);
      is_going = true;
      wake_up(waiting);
      remove_proc_entry('held', NULL);
      pr_info('removed\\n');
    }`,
};

const BOX = "import { BOX_COUNT, BOX_HANG, BOX_INFO, BOX_OOPS, BOX_SIGNAL, box_info } from './box.h';";

/** Each is a function of the program `t`, and `./t NAME` runs it. */
const CASES = {
  args: `printf('%d %s\\n', argv.length, argv.slice(2).join('|')); fprintf(stderr, 'late\\n'); return 3;`,
  info: `const fd = await open('/dev/box', O_RDWR);
    const [p, extra] = [malloc(sizeof(box_info)), static_alloc(s32, 'extra')];
    Object.assign(box_info.at(p), { size: 3, extra });
    strcpy(box_info.at(p).name, 'héllo');
    printf('%d %llx %d\\n', await ioctl(fd, BOX_INFO, p), box_info.at(p).total, s32.load(extra));
    printf('%d %m\\n', await ioctl(fd, BOX_INFO, malloc(8)));
    printf('%d %d\\n', await ioctl(fd, 1), errno === ENOTTY);
    await close(fd);
    await close(fd);
    perror('close');`,
  overrun: 'u32.store(malloc(6) + 4, 1);',
  freed: 'const p = malloc(8); free(p); u8.load(p);',
  twice: 'const p = malloc(8); free(p); free(p);',
  throws: "JSON.parse('{');",
  spins: 'for (;;);',
  oops: "try { await ioctl(await open('/dev/box', O_RDWR), BOX_OOPS, malloc(1)); } finally { puts('went on'); }",
  exits: `atexit(async () => { await usleep(1); puts('last'); });
    try { exit(7); } catch { puts('caught'); await usleep(1); }
    puts('went on');`,
  sum: `const [n, word] = [{ value: 0 }, malloc(16)];
    let total = 0;
    while ((await scanf('%d', n)) === 1) total += n.value;
    printf('%d %s', total, await fgets(word, 16, stdin));`,
  yes: "for (;;) await write(1, 'y\\n', 2);",
  files: `const out = (await fopen(argv[2], 'w'))!;
    fprintf(out, '%s\\n', 'kept');
    if (argv[3]) return 0;
    await fclose(out);
    const bytes = new Uint8Array(8);
    printf('%d %d\\n', await read(await open(argv[2], O_RDONLY), bytes, 8), await open('/no/file', O_RDONLY));`,
  vectors: `const fd = await open('/dev/fifo', O_RDWR | O_NONBLOCK);
    const [a, b] = [calloc(4, 1), calloc(8, 1)];
    await writev(fd, [{ iov_base: strcpy(a, 'ab'), iov_len: 2 }, { iov_base: strcpy(b, 'cde'), iov_len: 3 }], 2);
    printf('%d %s %s\\n', await readv(fd, [{ iov_base: b, iov_len: 4 }, { iov_base: a, iov_len: 3 }], 2), b, a);
    printf('%d %m, ', await read(fd, a, 1));
    printf('%d %m\\n', await lseek(fd, 0, SEEK_SET));`,
  polls: `const fd = await open('/dev/fifo', O_RDONLY);
    const fds = [{ fd, events: POLLIN, revents: 0 }, { fd: -1, events: POLLIN, revents: 1 }];
    for (const timeout of [0, 500, -1]) printf('%d %d %d\\n', await poll(fds, 2, timeout), fds[0].revents, fds[1].revents);
    const set = new Set([fd]);
    printf('%d %d\\n', await select(fd + 1, set, NULL, NULL, NULL), FD_ISSET(fd, set));`,
  sigio: `const buffer = calloc(9, 1);
    signal(SIGIO, async (number) => { await read(0, buffer, 8); printf('%d %s', number, buffer); });
    await fcntl(0, F_SETOWN, getpid());
    await fcntl(0, F_SETFL, (await fcntl(0, F_GETFL)) | FASYNC);
    printf('%d %m\\n', await pause());`,
  restarts: `const fd = await open('/dev/fifo', O_RDWR);
    sigaction(SIGALRM, { sa_handler: () => puts('ring') }, NULL);
    alarm(1);
    printf('%d %m\\n', await read(fd, malloc(1), 1));
    signal(SIGALRM, () => write(fd, 'x', 1));
    alarm(1);
    printf('%d\\n', await read(fd, malloc(1), 1));
    signal(SIGALRM, SIG_DFL);
    alarm(1);
    await read(fd, malloc(1), 1);`,
  queues: `const fd = await open('/dev/box', O_RDWR);
    const set: sigset_t = {};
    for (const number of [44, SIGUSR1]) {
      sigaction(number, { sa_flags: SA_SIGINFO, sa_sigaction: (_, { si_signo, si_int }) => printf('%d:%d ', si_signo, si_int) }, NULL);
      sigaddset(set, number);
    }
    await sigprocmask(SIG_BLOCK, set, NULL);
    for (const value of [5, 6]) await ioctl(fd, BOX_SIGNAL, value), await kill(getpid(), SIGUSR1);
    printf('blocked ');
    await sigprocmask(SIG_UNBLOCK, set, NULL);`,
  waits: "signal(SIGUSR1, () => puts('handled')); for (;;) await pause();",
  threads: `const [fd, thread, result] = [await open('/dev/fifo', O_RDWR), { value: 0 }, { value: 0 }];
    const [lock, ready]: [pthread_mutex_t, pthread_cond_t] = [{}, {}];
    let is_ready = false;
    pthread_create(thread, NULL, async (size) => {
      await pthread_mutex_lock(lock);
      is_ready = true;
      pthread_cond_signal(ready);
      pthread_mutex_unlock(lock);
      await close(99);
      return read(fd, malloc(size), size);
    }, 8);
    await pthread_mutex_lock(lock);
    while (!is_ready) await pthread_cond_wait(ready, lock);
    await write(fd, 'abc', 3);
    printf('%d %d %d\\n', await pthread_join(thread.value, result), result.value, errno);
    pthread_create(thread, NULL, () => read(fd, malloc(1), 1), 0);
    await usleep(1000);
    const text = calloc(4096, 1);
    await read(await open('/proc/census', O_RDONLY), text, 4095);
    printf('%s', text);`,
  abandons: `pthread_create({ value: 0 }, NULL, async () => ioctl(await open('/dev/box', O_RDWR), BOX_HANG), 0);
    await sleep(atoi(argv[2]));`,
  races: `const [fd, thread] = [await open('/dev/box', O_RDWR), { value: 0 }];
    pthread_create(thread, NULL, () => ioctl(fd, BOX_COUNT), 0);
    if (argv[2]) await pthread_join(thread.value, NULL);
    await ioctl(fd, BOX_COUNT);
    await pthread_join(thread.value, NULL);`,
  maps: `const fd = await open('/dev/pages', O_RDWR);
    const map = await mmap(NULL, 8192, PROT_READ | PROT_WRITE, argv[2] ? MAP_PRIVATE : MAP_SHARED, fd, 0);
    if (map === MAP_FAILED) return perror('mmap');
    strcpy(map + 4094, '..other');
    printf('%s %s ', map, map + 4094);
    await read(fd, map + 4092, 5);
    printf('%s\\n', map + 4092);`,
  splits: `const fd = await open('/dev/pages', O_RDWR);
    const map = await mmap(NULL, 3 * 4096, PROT_READ, MAP_SHARED, fd, 0);
    await close(fd);
    await munmap(map + 4096, 4096);
    puts(map);
    if (argv[2]) u8.store(map, 1);
    u8.load(map + 8192);`,
  rare: `await mknod('/dev/other', S_IFCHR | 0o600, makedev(44, 1));
    const fd = await open('/dev/other', O_RDWR);
    printf('%d %d %d\\n', await unlink('/dev/other'), await fsync(fd), await fdatasync(fd));
    printf('%d %d %d\\n', await ioctl(fd, 1, 'abc'), await ioctl(fd, 1, 'abcd'), await ioctl(fd, 1, NULL));
    const own = await mmap(NULL, 8192, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    printf('%d %s', await pread(await dup2(fd, 9), own + 4094, 9, 1), own + 4094);
    const map = await mmap(NULL, 8192, PROT_READ, MAP_SHARED, fd, 0);
    printf('%d %s', await ioctl(fd, 4), map + 4096);
    const [set, taken] = [{}, { value: 0 }];
    sigaddset(set, SIGUSR2);
    await sigprocmask(SIG_BLOCK, set, NULL);
    await ioctl(fd, 3, getpid());
    await sigwait(set, taken);
    printf('%d %d\\n', await ioctl(fd, 4), taken.value);`,
  killable: "signal(SIGUSR1, () => puts('handled')); await ioctl(await open('/dev/rare', O_RDWR), 2);",
  outlives:
    "pthread_create({ value: 0 }, NULL, async () => { await sleep(1); puts('alone'); }, 0); pthread_exit(NULL);",
  prints:
    'for (let at = 2; at < argv.length; at += 2) printf(`[${argv[at]}]\\n`, /s$/.test(argv[at]) ? argv[at + 1] : Number(argv[at + 1]));',
};

export const PROGRAM = `${BOX}
  const cases: Record<string, (argv: string[]) => Promise<number | void>> = {
    ${Object.entries(CASES)
      .map(([name, body]) => `async ${name}(argv) { ${body} },`)
      .join('\n')}
  };
  export async function main(_argc: number, argv: string[]) { return cases[argv[1]](argv); }`;
