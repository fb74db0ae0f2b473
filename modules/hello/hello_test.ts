// A test can use a module as its users do, through its files. The soft dependency has the module loaded first.
import {
  KUNIT_CASE,
  KUNIT_EXPECT_EQ,
  type kunit,
  kunit_add_action,
  kunit_read_file,
  kunit_test_suite,
  kunit_write_file,
} from 'kunit/test';
import { MODULE_DESCRIPTION, MODULE_LICENSE, MODULE_SOFTDEP } from 'linux/module';

const WHO = '/sys/module/hello/parameters/who';

async function greets_the_world_by_default(test: kunit): Promise<void> {
  KUNIT_EXPECT_EQ(test, await kunit_read_file(WHO), 'world\n');
}

async function takes_another_name(test: kunit): Promise<void> {
  kunit_add_action(test, () => kunit_write_file(WHO, 'world'));
  await kunit_write_file(WHO, 'Linux');
  KUNIT_EXPECT_EQ(test, await kunit_read_file(WHO), 'Linux\n');
}

kunit_test_suite({
  name: 'hello',
  test_cases: [KUNIT_CASE(greets_the_world_by_default), KUNIT_CASE(takes_another_name)],
});

MODULE_SOFTDEP('pre: hello');
MODULE_DESCRIPTION('Tests of hello');
MODULE_LICENSE('GPL');
