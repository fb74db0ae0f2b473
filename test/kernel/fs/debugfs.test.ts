import { expect, it } from 'vitest';
import { bench } from '../drivers/bench.ts';

const { run, attempt } = await bench({
  by_name: `function init() {
      debugfs_create_dir('inner', debugfs_create_dir('outer', NULL));
      debugfs_lookup_and_remove('absent', NULL);
      return 0;
    }
    const exit = () => debugfs_lookup_and_remove('outer', NULL);`,
  no_address: `function init() {
      debugfs_create_u32('lost', 0o444, NULL, undefined as never);
      debugfs_lookup_and_remove('lost', NULL);
      return 0;
    }`,
});

it('removes an entry by its name', () =>
  run('insmod by_name.ko; test -d /sys/kernel/debug/outer/inner; rmmod by_name; ! test -e /sys/kernel/debug/outer'));

it('warns of a value file that is given no address', async () => {
  expect((await attempt('insmod no_address.ko')).titles).toEqual([expect.stringContaining('was given undefined')]);
});
