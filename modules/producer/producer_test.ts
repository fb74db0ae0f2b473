// A test of an exported function. Using the symbol is what has the producer loaded first.
import {
  KUNIT_ASSERT_NOT_NULL,
  KUNIT_CASE,
  KUNIT_EXPECT_EQ,
  KUNIT_EXPECT_REPORT,
  type kunit,
  kunit_add_action,
  kunit_skip,
  kunit_test_suite,
} from 'kunit/test';
import { MODULE_DESCRIPTION, MODULE_LICENSE } from 'linux/module';
import { kfree } from 'linux/slab';
import { item, producer_take } from './producer.h';

/** Takes an item, which is freed when the case ends, and returns its serial number. */
async function take(test: kunit): Promise<number> {
  const taken = await producer_take(() => false);
  KUNIT_ASSERT_NOT_NULL(test, taken);
  kunit_add_action(test, () => kfree(taken));
  return item.at(taken).serial;
}

async function hands_out_items_in_order(test: kunit): Promise<void> {
  const first = await take(test);
  for (let later = 1; later <= 10; later++) KUNIT_EXPECT_EQ(test, await take(test), first + later);
}

async function gives_items_away_for_good(test: kunit): Promise<void> {
  if (!CONFIG_KASAN) kunit_skip(test, 'it needs CONFIG_KASAN');
  const taken = await producer_take(() => false);
  kfree(taken);
  await KUNIT_EXPECT_REPORT(test, 'use-after-free', () => item.at(taken).serial);
}

kunit_test_suite({
  name: 'producer',
  test_cases: [KUNIT_CASE(hands_out_items_in_order), KUNIT_CASE(gives_items_away_for_good)],
});

MODULE_DESCRIPTION('Tests of producer');
MODULE_LICENSE('GPL');
