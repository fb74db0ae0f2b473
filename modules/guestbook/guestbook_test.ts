// Error paths. No case looks for a leak: an entry that was refused and not freed would fail its case at the unload.
import {
  KUNIT_ASSERT_EQ,
  KUNIT_CASE,
  KUNIT_EXPECT_EQ,
  type kunit,
  kunit_add_action,
  kunit_read_file,
  kunit_test_suite,
  kunit_write_file,
} from 'kunit/test';
import { EINVAL, ENOSPC } from 'linux/errno';
import { MODULE_DESCRIPTION, MODULE_LICENSE, MODULE_SOFTDEP } from 'linux/module';

const BOOK = '/proc/guestbook';
const MAX_ENTRIES = '/sys/module/guestbook/parameters/max_entries';

async function lists_entries_in_order(test: kunit): Promise<void> {
  await kunit_write_file(BOOK, 'first\n');
  await kunit_write_file(BOOK, 'second\n');
  KUNIT_EXPECT_EQ(test, await kunit_read_file(BOOK), '  1 first\n  2 second\n');
}

async function refuses_a_long_entry(test: kunit): Promise<void> {
  KUNIT_EXPECT_EQ(test, await kunit_write_file(BOOK, 'x'.repeat(81)), -EINVAL);
}

async function refuses_an_entry_when_full(test: kunit): Promise<void> {
  KUNIT_ASSERT_EQ(test, await kunit_write_file(MAX_ENTRIES, '0'), 1);
  kunit_add_action(test, () => kunit_write_file(MAX_ENTRIES, '100'));
  KUNIT_EXPECT_EQ(test, await kunit_write_file(BOOK, 'one more'), -ENOSPC);
}

kunit_test_suite({
  name: 'guestbook',
  test_cases: [
    KUNIT_CASE(lists_entries_in_order),
    KUNIT_CASE(refuses_a_long_entry),
    KUNIT_CASE(refuses_an_entry_when_full),
  ],
});

MODULE_SOFTDEP('pre: guestbook');
MODULE_DESCRIPTION('Tests of guestbook');
MODULE_LICENSE('GPL');
