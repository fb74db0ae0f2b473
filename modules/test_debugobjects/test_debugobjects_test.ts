// The stress test runs as it is loaded. This reads the counts that it leaves.
import {
  KUNIT_CASE,
  KUNIT_EXPECT_EQ,
  KUNIT_EXPECT_GE,
  type kunit,
  kunit_read_file,
  kunit_test_suite,
} from 'kunit/test';
import { MODULE_DESCRIPTION, MODULE_LICENSE, MODULE_SOFTDEP } from 'linux/module';

async function statistic(name: string): Promise<number> {
  const stats = String(await kunit_read_file('/sys/kernel/debug/debug_objects/stats'));
  return Number(new RegExp(`^${name} *: *(\\d+)`, 'm').exec(stats)?.[1]);
}

async function tracks_every_object(test: kunit): Promise<void> {
  KUNIT_EXPECT_GE(test, await statistic('pool_used'), 4096);
  KUNIT_EXPECT_EQ(test, await statistic('warnings'), 0);
}

kunit_test_suite({ name: 'test_debugobjects', test_cases: [KUNIT_CASE(tracks_every_object)] });

MODULE_SOFTDEP('pre: test_debugobjects');
MODULE_DESCRIPTION('Tests of test_debugobjects');
MODULE_LICENSE('GPL');
