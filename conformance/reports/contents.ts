// KMSAN and FORTIFY_SOURCE. Each correct form also does what is most like the bug, and is allowed.
import type { Twin } from './twins.ts';

const UNINIT = /^BUG: KMSAN: uninit-value in /;
const SPANS = /^FORTIFY: detected field-spanning /;
const PAIR = `const pair = struct('pair', { tag: u8, value: u32 });`;
const PORT = `const port = struct('port', { name: char(8), peer: char(8), counts: array(u32, 4), id: u32 });`;

/** An init that has `p`, from the given allocation, and frees it. */
function using(allocation: string, body: string, free = 'kfree'): string {
  return `function init() {
    let p = ${allocation};
    ${body}
    ${free}(p);
    return 0;
  }`;
}

const withPort = (body: string): string => `${PORT}\n${using('kzalloc(sizeof(port), GFP_KERNEL)', body)}`;

export const contents: Twin[] = [
  {
    name: 'uninit_field',
    title: UNINIT,
    says: [/Bytes 0-3 of 4 are uninitialized/, /Nothing has written struct pair\.value/],
    source: (bug) => `${PAIR}
      function init() {
        const p = ${bug('kmalloc', 'kzalloc')}(sizeof(pair), GFP_KERNEL); // here
        pair.at(p).tag = 1;
        pair.at(p).value |= 1; // here
        kfree(p);
        return 0;
      }`,
  },
  {
    name: 'uninit_copied',
    title: UNINIT,
    says: [/It was copied here/],
    source: (bug) => `${PAIR}
      const copy = static_alloc(pair, 'copy');
      function init() {
        const p = kmalloc(sizeof(pair), GFP_KERNEL); // here
        pair.at(p).tag = 1;
        const twin = kmemdup(p, sizeof(pair), GFP_KERNEL);
        memcpy(copy, twin, sizeof(pair));
        kfree(twin);
        kfree(p);
        pr_info('%u\\n', pair.at(copy).${bug('value', 'tag')}); // here
        return 0;
      }`,
  },
  {
    name: 'uninit_moved_over',
    title: UNINIT,
    source: (bug) =>
      using(
        'kmalloc(32, GFP_KERNEL)',
        `memset(p, 1, 11);
        memmove(p + 3, p, 20);
        u8.load(p + ${bug('14', '13')}); // here`,
      ),
  },
  ...[24, 4000].map(
    (size): Twin => ({
      name: `uninit_grown_to_${size}`,
      title: UNINIT,
      source: (bug) =>
        using(
          'kmalloc(20, GFP_KERNEL)',
          `memset(p, 1, 20);
          p = krealloc(p, ${size}, GFP_KERNEL${bug('', ' | __GFP_ZERO')});
          u32.load(p + 16);
          u32.load(p + 20); // here`,
        ),
    }),
  ),
  {
    name: 'uninit_vmalloc',
    title: UNINIT,
    says: [/Bytes 4100-4103 of 4104/],
    source: (bug) =>
      using('vmalloc(9000)', `memset(p, 0, ${bug('4100', '4104')});\nread_bytes(p, 4104); // here`, 'vfree'),
  },
  {
    name: 'uninit_compared',
    title: UNINIT,
    source: (bug) =>
      using('kmalloc(16, GFP_KERNEL)', `memcpy(p, 'st', 2);\nmemcmp(p, '${bug('start', 'sleep')}', 5); // here`),
  },
  {
    name: 'uninit_despite_ctor',
    title: UNINIT,
    source: (bug) => `${PAIR}
      function init() {
        const cache = kmem_cache_create('pairs', sizeof(pair), 0, 0, (p: Ptr) => { pair.at(p).tag = 1; });
        const p = kmem_cache_alloc(cache, GFP_KERNEL);
        pr_info('%u\\n', pair.at(p).${bug('value', 'tag')}); // here
        kmem_cache_free(cache, p);
        kmem_cache_destroy(cache);
        return 0;
      }`,
  },
  {
    name: 'padding_to_user',
    title: /^BUG: KMSAN: kernel-infoleak in /,
    says: [/Bytes 1-3 of 8 are uninitialized/, /the padding after struct pair\.tag/],
    script: 'cat /proc/pair',
    source: (bug) => `${PAIR}
      function proc_read(_file: file, to: UserPtr, count: number, ppos: Offset) {
        const p = kmalloc(sizeof(pair), GFP_KERNEL); // here
        ${bug('', 'memset(p, 0, sizeof(pair));')}
        pair.at(p).tag = 1;
        pair.at(p).value = 2;
        const result = simple_read_from_buffer(to, count, ppos, p, sizeof(pair)); // here
        kfree(p);
        return result;
      }
      const init = () => (proc_create('pair', 0o444, null, { proc_read }) ? 0 : -ENOMEM);
      const exit = () => remove_proc_entry('pair', null);`,
  },
  {
    name: 'field_strscpy',
    title: SPANS,
    says: [/write \(size 9\) of single field "struct port\.name" \(size 8\)/],
    source: (bug) => withPort(`strscpy(port.at(p).name, 'a long name', ${bug('9', '8')}); // here`),
  },
  {
    name: 'field_is_not_the_struct',
    title: SPANS,
    source: (bug) =>
      withPort(`const name = port.at(p).name;
        pr_info('%s %px\\n', name, port.at(p).name); memset(${bug('name', 'p')}, 0, sizeof(port)); // here
        for (let i = 0; i < sizeof(port); i++) u8.store(port.at(p).name + (i % 8), u8.load(p + i));
        const holder = { name: p };
        kfree(kmemdup(holder.name, sizeof(port), GFP_KERNEL));`),
  },
  {
    name: 'field_read_over',
    title: SPANS,
    says: [/read \(size 12\)/],
    source: (bug) =>
      withPort(`memcpy(port.at(p).counts, port.at(p).peer, ${bug('12', 'strlen(port.at(p).name) + 8')}); // here`),
  },
  {
    name: 'field_unterminated',
    title: SPANS,
    source: (bug) =>
      withPort(`memset(port.at(p).name, 65, 8);
        strncmp(port.at(p).name, port.at(p).peer, 8);
        pr_info('${bug('%s', '%.8s')}\\n', port.at(p).name); // here`),
  },
  {
    name: 'field_snprintf',
    title: /^FORTIFY: .*"struct port\.name"/,
    source: (bug) => withPort(`snprintf(port.at(p).name, ${bug('9', '8')}, 'port-%d', 12345); // here`),
  },
  ...[4, -1].map(
    (index): Twin => ({
      name: `field_index_${index < 0 ? 'under' : 'over'}`,
      title: new RegExp(`index ${index} is out of range for field "struct port\\.counts" \\(u32\\[4\\]\\)`),
      source: (bug) =>
        withPort(`const view = port.at(p);
          const slot = view.counts + ${bug(String(index), '3')} * sizeof(u32);
          u32.store(slot, 1); // here`),
    }),
  ),
  {
    name: 'field_by_cursor',
    title: /index 8 is out of range for field "struct port\.name"/,
    source: (bug) =>
      withPort(`let at = port.at(p).counts;
        at = port.at(p).name;
        const first = at;
        for (let left = ${bug('9', '8')}; left > 0; left--) u8.store(at++, 1); // here
        at = p;
        memset(at, 0, sizeof(port));
        { let at = port.at(p).peer; u8.store(at, 1); [at] = [p]; memset(at, 0, sizeof(port)); }
        memset(at, u8.load(first + 7), sizeof(port));`),
  },
  {
    name: 'field_by_pattern',
    title: /index 8 is out of range for field "struct port\.name"/,
    source: (bug) =>
      withPort(`const { name: own, id, counts } = port.at(p), last = ${bug('8', '7')};
        u32.store(3 * 4 + counts, id);
        u8.store(last * 1 + own, 1); // here`),
  },
  {
    name: 'field_returned',
    title: /index 8 is out of range for field "struct port\.name"/,
    source: (bug) => `const letter = (p: Ptr, i: number) => port.at(p).name + i * sizeof(u8);
      ${withPort(`const end = letter(p, 8);
        u8.store(port.at(p).peer, end - p);
        u8.store(letter(p, ${bug('8', '7')}), 1); // here`)}`,
  },
  {
    name: 'field_by_parameter',
    title: SPANS,
    source: (bug) => `function fill(whole: Ptr, to: Ptr, size: number) {
        memset(whole, 0, sizeof(port));
        memset(to, 1, size); // here
      }
      const helpers = { label(whole: Ptr, name: Ptr, size: number) { fill(whole, name + 1, size - 1); } };
      ${withPort(`helpers.label(p, port.at(p).name, ${bug('9', '8')}); fill(p, p, sizeof(port));`)}`,
  },
  {
    name: 'field_of_structs',
    title: /index 2 is out of range for field "struct table\.rows"/,
    source: (bug) => `${PAIR}
      const table = struct('table', { rows: array(pair, 2), spare: pair, tail: array(u8, 1) });
      ${using(
        'kzalloc(sizeof(table) + 16, GFP_KERNEL)',
        `for (let i = 0; i < 3; i++) {
          const row = pair.at(table.at(p).rows + i * sizeof(pair));
          if (i ${bug('<=', '<')} 2) row.value = 1; // here
        }
        pair.at(table.at(p).spare).value = 1;
        memset(table.at(p).tail, 0, 16);`,
      )}`,
  },
];
