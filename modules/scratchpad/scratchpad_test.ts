// A parameterised case: one function, run for each length around the edge of the page.
import { PAGE_SIZE } from 'asm/page';
import {
  KUNIT_CASE,
  KUNIT_CASE_PARAM,
  KUNIT_EXPECT_EQ,
  type kunit,
  kunit_read_file,
  kunit_test_suite,
  kunit_write_file,
} from 'kunit/test';
import { MODULE_DESCRIPTION, MODULE_LICENSE, MODULE_SOFTDEP } from 'linux/module';

const DEVICE = '/dev/scratchpad';

async function keeps_only_the_last_write(test: kunit): Promise<void> {
  await kunit_write_file(DEVICE, 'something long');
  await kunit_write_file(DEVICE, 'short');
  KUNIT_EXPECT_EQ(test, await kunit_read_file(DEVICE), 'short');
}

async function holds_at_most_a_page(test: kunit, length: number): Promise<void> {
  const kept = Math.min(length, PAGE_SIZE);
  KUNIT_EXPECT_EQ(test, await kunit_write_file(DEVICE, 'x'.repeat(length)), kept);
  KUNIT_EXPECT_EQ(test, await kunit_read_file(DEVICE), 'x'.repeat(kept));
}

kunit_test_suite({
  name: 'scratchpad',
  test_cases: [
    KUNIT_CASE(keeps_only_the_last_write),
    KUNIT_CASE_PARAM(holds_at_most_a_page, [0, PAGE_SIZE, PAGE_SIZE + 1], (length) => `${length} bytes`),
  ],
});

MODULE_SOFTDEP('pre: scratchpad');
MODULE_DESCRIPTION('Tests of scratchpad');
MODULE_LICENSE('GPL');
