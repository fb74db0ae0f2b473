// A test of two threads at work. `tkbuild kunit SEED=2` gives them another schedule.
import { KUNIT_CASE, KUNIT_EXPECT_GE, type kunit, kunit_read_file, kunit_test_suite } from 'kunit/test';
import { msleep } from 'linux/delay';
import { MODULE_DESCRIPTION, MODULE_LICENSE, MODULE_SOFTDEP } from 'linux/module';

async function keeps_up_with_the_producer(test: kunit): Promise<void> {
  await msleep(2000);
  // Left alone, the producer stops at four items.
  KUNIT_EXPECT_GE(test, Number(await kunit_read_file('/sys/kernel/debug/consumer/last_serial')), 15);
}

kunit_test_suite({ name: 'consumer', test_cases: [KUNIT_CASE(keeps_up_with_the_producer)] });

MODULE_SOFTDEP('pre: consumer');
MODULE_DESCRIPTION('Tests of consumer');
MODULE_LICENSE('GPL');
