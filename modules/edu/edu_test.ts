// A fixture: each case gets a card of its own, which `init` plugs in and `exit` pulls out.
import {
  KUNIT_CASE,
  KUNIT_EXPECT_EQ,
  type kunit,
  kunit_read_file,
  kunit_test_suite,
  kunit_write_file,
} from 'kunit/test';
import { msleep } from 'linux/delay';
import { MODULE_DESCRIPTION, MODULE_LICENSE, MODULE_SOFTDEP } from 'linux/module';

const SLOT = '00:10.0';
const FACTORIAL = `/sys/bus/pci/devices/0000:${SLOT}/factorial`;

/** Does what the shell's `pci` command does, and lets the kernel deal with it. Returns 0 or a negative errno. */
async function pci(command: string): Promise<number> {
  const written = await kunit_write_file('/sys/kernel/debug/pci/control', command);
  await msleep(5000);
  return Math.min(written, 0);
}

async function computes_a_factorial(test: kunit): Promise<void> {
  await kunit_write_file(FACTORIAL, '10');
  KUNIT_EXPECT_EQ(test, await kunit_read_file(FACTORIAL), '3628800\n');
}

async function recovers_from_an_error(test: kunit): Promise<void> {
  KUNIT_EXPECT_EQ(test, await pci(`error ${SLOT} frozen`), 0);
  await computes_a_factorial(test);
}

kunit_test_suite({
  name: 'edu',
  init: () => pci(`add 1234:11e8 slot=${SLOT}`),
  exit: () => pci(`remove ${SLOT}`),
  test_cases: [KUNIT_CASE(computes_a_factorial), KUNIT_CASE(recovers_from_an_error)],
});

MODULE_SOFTDEP('pre: edu');
MODULE_DESCRIPTION('Tests of edu');
MODULE_LICENSE('GPL');
