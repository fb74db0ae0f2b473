import { expect, it } from 'vitest';
import { itLogs } from './cases.ts';

const modules = itLogs(
  {
    both_forms: [
      `function init() {
        const buffer = static_alloc(char(8), 'buffer');
        memset(buffer, 0x78, 8);
        let length = sprintf(buffer, '%s', 'é');
        length += sprintf(buffer + length, '%03d', 7);
        pr_info('%d %s %s\\n', length, buffer, sprintf('%d%s', 1, '%d'));
        pr_info('%d %s\\n', sprintf(buffer, 'a%cb', 0), read_bytes(buffer, 7).join());
        return 0;
      }`,
      ['5 é007 1%d', '3 97,0,98,0,55,0,120'],
    ],
  },
  {
    to_null: `const init = () => sprintf(NULL, '%d', 1);`,
    overflow: `function init() {
      const buffer = kmalloc(4, GFP_KERNEL);
      if (buffer) sprintf(buffer, '%d', 1234);
      kfree(buffer);
      return 0;
    }`,
  },
);

it('reports a NUL that does not fit in the buffer', async () => {
  const { reports, log } = await (await modules().boot()).run('insmod overflow.ko');
  expect(reports[0].title).toContain('slab-out-of-bounds in init');
  expect(log.join('\n')).toContain('Write of size 5');
});

it('oopses for a NULL buffer, with the error code of a write', async () => {
  const { log } = await (await modules().boot()).run('insmod to_null.ko');
  expect(log.join('\n')).toMatch(/NULL pointer dereference.*error_code\(0x0002\).*Oops: 0002 /s);
});
