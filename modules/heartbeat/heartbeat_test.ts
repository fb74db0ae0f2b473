// Time is virtual, so a test can sleep for a minute and end at once.
import {
  KUNIT_CASE,
  KUNIT_EXPECT_GE,
  KUNIT_EXPECT_LE,
  type kunit,
  kunit_read_file,
  kunit_test_suite,
} from 'kunit/test';
import { msleep } from 'linux/delay';
import { MODULE_DESCRIPTION, MODULE_LICENSE, MODULE_SOFTDEP } from 'linux/module';

async function beats(): Promise<number> {
  return Number(await kunit_read_file('/sys/kernel/heartbeat/beats'));
}

async function beats_every_second(test: kunit): Promise<void> {
  const before = await beats();
  await msleep(60_000);
  const counted = (await beats()) - before;
  KUNIT_EXPECT_GE(test, counted, 59);
  KUNIT_EXPECT_LE(test, counted, 60);
}

kunit_test_suite({ name: 'heartbeat', test_cases: [KUNIT_CASE(beats_every_second)] });

MODULE_SOFTDEP('pre: heartbeat');
MODULE_DESCRIPTION('Tests of heartbeat');
MODULE_LICENSE('GPL');
