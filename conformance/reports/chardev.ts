// Mistakes in poll, fasync, iterators and mmap, and with tasks and credentials.
import { programFiles } from '../../test/support/program-source.ts';
import type { Choose, Twin } from './twins.ts';

const files = programFiles({
  use_sink: `const fd = await open('/dev/sink', O_RDWR);
    if (argv[1] === 'fasync') return fcntl(fd, F_SETFL, FASYNC);
    if (argv[1] === 'ioctl') return ioctl(fd, 0);
    if (argv[1] === 'write') await write(fd, 'x', 1);
    const map = await mmap(NULL, 2 * 4096, PROT_READ, MAP_SHARED, fd, 0);
    if (argv[1] === 'ioctl-mapped') await ioctl(fd, 0);
    if (map !== MAP_FAILED) u8.load(map);
    return 0;`,
});

/** A device with these operations. `parts` gives what comes before it, its operations, and what its exit does. */
function sink(
  script: string,
  parts: (bug: Choose) => [top: string, fops: string, exit?: string],
): Pick<Twin, 'source' | 'script' | 'files'> {
  return {
    script: `${script} || true`,
    files,
    source(bug) {
      const [top, fops, exit = ''] = parts(bug);
      return `${top}
        const device: miscdevice = { minor: MISC_DYNAMIC_MINOR, name: 'sink', fops: {
          ${fops}
        } };
        function init() { return misc_register(device); }
        function exit() { misc_deregister(device); ${exit} }`;
    },
  };
}

const PAGES = 'const pages = __get_free_pages(GFP_KERNEL | __GFP_ZERO, 1);';
const remap = (address: string): string =>
  `remap_pfn_range(vma, vma.vm_start, virt_to_phys(${address}) >> PAGE_SHIFT, vma.vm_end - vma.vm_start, vma.vm_page_prot)`;

export const chardev: Twin[] = [
  {
    name: 'poll_without_wait',
    title: /^poll of \/dev\/sink became ready, and its caller slept on/,
    ...sink('poll -t 5000 /dev/sink & sleep 1; echo > /dev/sink; wait', (bug) => [
      "const queue = DECLARE_WAIT_QUEUE_HEAD('queue'); let is_ready = false;",
      `write(_file, _from, count) { is_ready = true; wake_up(queue); return count; },
       poll(file, wait) {
         ${bug('', 'poll_wait(file, queue, wait);')}
         return is_ready ? EPOLLIN : 0; // here
       }`,
    ]),
  },
  {
    name: 'poll_errno',
    title: /^poll of \/dev\/sink returned -19, which is no mask/,
    ...sink('poll /dev/sink', (bug) => ['', `poll() { return ${bug('-ENODEV', 'EPOLLERR')}; } // here`]),
  },
  {
    name: 'poll_freed_queue',
    title: /KASAN: slab-use-after-free/,
    follows: /KASAN|bad magic|wait entry/,
    ...sink('poll -t 2000 /dev/sink & sleep 1; echo > /dev/sink; wait', (bug) => [
      'let queue = kmalloc(sizeof(wait_queue_head_t), GFP_KERNEL); init_waitqueue_head(queue); const lock = DEFINE_SPINLOCK("lock");',
      `poll(file, wait) { spin_lock(lock); poll_wait(file, queue, wait); spin_unlock(lock); return 0; },
       write(_file, _from, count) {
         ${bug('spin_lock(lock); kfree(queue); queue = NULL; spin_unlock(lock);')} // here
         return count;
       }`,
      'kfree(queue);',
    ]),
  },
  {
    name: 'fasync_kept',
    title: /^\/dev\/sink was released while on a fasync list/,
    ...sink('./use_sink fasync', (bug) => [
      'const queue: fasync_queue = { value: null };',
      `fasync: (fd, file, on) => fasync_helper(fd, file, ${bug('1', 'on')}, queue), // here`,
    ]),
  },
  {
    name: 'fasync_band',
    title: /^kill_fasync: the band is 64/,
    source: (bug) => `kill_fasync({ value: null }, SIGIO, ${bug('POLLRDNORM', 'POLL_IN')}); // here`,
  },
  {
    name: 'iter_direction',
    title: /^copy_to_iter: the iterator is that of a write/,
    ...sink('echo > /dev/sink', (bug) => [
      "const byte = static_alloc(u8, 'byte');",
      `write_iter: (_iocb, from) => ${bug('copy_to_iter', 'copy_from_iter')}(byte, 1, from) || -EFAULT, // here`,
    ]),
  },
  {
    name: 'iter_under_spinlock',
    title: /^BUG: sleeping function called from invalid context/,
    ...sink('head -c 1 /dev/sink', (bug) => [
      "const lock = DEFINE_SPINLOCK('lock');",
      `read_iter(_iocb, to) {
         spin_lock(lock); ${bug('', 'spin_unlock(lock);')}
         const copied = copy_to_iter('x', 1, to); // here
         ${bug('spin_unlock(lock);')}
         return copied;
       }`,
    ]),
  },
  {
    name: 'cdev_freed_open',
    title: /^the cdev 42:0 was freed or overwritten while a file was still open on it/,
    script: 'mknod /dev/sink c 42 0; echo > /dev/sink',
    source: (bug) => `const node = kzalloc(sizeof(cdev), GFP_KERNEL);
      function init() {
        cdev_init(node, { write(_file, _from, count) { cdev_del(node); ${bug('kfree(node);')} return count; } });
        return cdev_add(node, MKDEV(42, 0), 1); // here
      }
      function exit() { ${bug('', 'kfree(node);')} }`,
  },
  {
    name: 'remap_too_much',
    title: /^remap_pfn_range: it maps 2 pages, and the allocation has only 1/,
    ...sink('./use_sink', (bug) => [
      'const page = get_zeroed_page(GFP_KERNEL);',
      `mmap: (_file, vma) => ${bug('', 'vma_pages(vma) > 1 ? -EINVAL :')} ${remap('page')}, // here`,
      'free_page(page);',
    ]),
  },
  {
    name: 'remap_vmalloc',
    title: /^remap_pfn_range: frame -\d+ is not in RAM/,
    ...sink('./use_sink', (bug) => [
      'const area = vmalloc_user(2 * PAGE_SIZE);',
      `mmap: (_file, vma) => ${bug(remap('area'), 'remap_vmalloc_range(vma, area, 0)')}, // here`,
      'vfree(area);',
    ]),
  },
  {
    name: 'mapped_freed',
    title: /KASAN: use-after-free/,
    says: [/use_sink\.ts:7/],
    ...sink('./use_sink ioctl-mapped', (bug) => [
      PAGES,
      `mmap: (_file, vma) => ${remap('pages')},
       unlocked_ioctl() { ${bug('free_pages(pages, 1);')} return 0; } // here`,
      bug('', 'free_pages(pages, 1);'),
    ]),
  },
  {
    name: 'mapped_unwritten',
    title: /KMSAN: kernel-infoleak/,
    ...sink('./use_sink', (bug) => [
      `const pages = __get_free_pages(GFP_KERNEL ${bug('', '| __GFP_ZERO')}, 1); // here`,
      `mmap: (_file, vma) => ${remap('pages')}`,
      'free_pages(pages, 1);',
    ]),
  },
  {
    name: 'fault_without_get',
    title: /^fault of a mapping of \/dev\/sink gave a page without a reference/,
    ...sink('./use_sink', (bug) => [
      `const area = vzalloc(PAGE_SIZE);
       function fault(vmf: vm_fault) {
         vmf.page = vmalloc_to_page(area); ${bug('', 'get_page(vmf.page);')}
         return 0; // here
       }`,
      'mmap(_file, vma) { vma.vm_ops = { fault }; return 0; }',
      'vfree(area);',
    ]),
  },
  {
    name: 'fault_gives_away',
    title: /^fault of a mapping of \/dev\/sink gave a page without a reference/,
    ...sink('./use_sink', (bug) => [
      `${PAGES}
       function fault(vmf: vm_fault) {
         vmf.page = ${bug('virt_to_page(pages)', 'alloc_page(GFP_KERNEL | __GFP_ZERO)')};
         return vmf.page ? 0 : VM_FAULT_OOM; // here
       }`,
      'mmap(_file, vma) { vma.vm_ops = { fault }; return 0; }',
      'free_pages(pages, 1);',
    ]),
  },
  {
    name: 'mmap_lock_order',
    title: /possible circular locking dependency/,
    says: [/&mm->mmap_lock/],
    ...sink('./use_sink write', (bug) => [
      `const lock = DEFINE_MUTEX('lock'); ${PAGES}`,
      `async write(_file, from, count) {
         await mutex_lock(lock); ${bug('', 'mutex_unlock(lock);')}
         const left = copy_from_user(pages, from, count); // here
         ${bug('mutex_unlock(lock);')}
         return count - left;
       },
       async mmap(_file, vma) {
         await mutex_lock(lock); // here
         const error = ${remap('pages')};
         mutex_unlock(lock);
         return error;
       }`,
      'free_pages(pages, 1);',
    ]),
  },
  {
    name: 'freed_reserved',
    title: /^BUG: Bad page state/,
    source: (bug) => `const page = alloc_page(GFP_KERNEL);
      SetPageReserved(page);
      function exit() { ${bug('', 'ClearPageReserved(page);')} __free_page(page); } // here`,
  },
  {
    name: 'capable_in_timer',
    title: /^credentials are asked for in an interrupt/,
    script: 'sleep 1',
    source: (bug) => `const timer = static_alloc(timer_list, 'timer');
      const was_root = capable(CAP_SYS_ADMIN);
      function tick() { pr_debug('%d\\n', ${bug('capable(CAP_SYS_ADMIN)', 'was_root')}); } // here
      function init() { timer_setup(timer, tick, 0); mod_timer(timer, jiffies() + 1); return 0; }
      function exit() { timer_shutdown_sync(timer); }`,
  },
  {
    name: 'pid_without_rcu',
    title: /^suspicious RCU usage: find_vpid\(\) needs rcu_read_lock\(\)/,
    source: (bug) => `${bug('', 'rcu_read_lock();')}
      find_vpid(1); // here
      ${bug('', 'rcu_read_unlock();')}`,
  },
  {
    name: 'left_task_reference',
    title: /^BUG: module \w+ was unloaded with a reference to the task insmod/,
    source: (bug) => `const task = get_task_struct(current); // here
      function exit() { ${bug('', 'put_task_struct(task);')} }`,
  },
  {
    name: 'signal_freed_task',
    title: /^send_sig: the task use_sink\/\d+ has ended/,
    ...sink('./use_sink ioctl', (bug) => [
      `let task: task_struct;
       const notify = () => send_sig(SIGUSR1, task, 1); // here`,
      `unlocked_ioctl() { task = ${bug('current', 'get_task_struct(current)')}; return 0; }`,
      `notify(); ${bug('', 'put_task_struct(task);')}`,
    ]),
  },
];
