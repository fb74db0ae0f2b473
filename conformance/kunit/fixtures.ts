// Suites that end in every way that a test can. Each is the body of a module, for `buildModules`.
export const KUNIT_FIXTURES: Record<string, string> = {
  checks: `
function all_hold(test: kunit) {
  KUNIT_EXPECT_NE(test, 1n, 2n);
  KUNIT_EXPECT_LT(test, 1, 2n);
  KUNIT_ASSERT_GE(test, 2, 2);
  KUNIT_EXPECT_NULL(test, NULL);
  KUNIT_EXPECT_FALSE(test, 0);
  KUNIT_EXPECT_STREQ(test, kunit_kzalloc(test, 8, GFP_KERNEL), '');
  KUNIT_EXPECT_STRNEQ(test, NULL, '');
  KUNIT_EXPECT_NOT_ERR_OR_NULL(test, {});
}
function goes_on(test: kunit) {
  pr_info('    ok 9 only a line of output\\n');
  for (const attempt of [1, 2]) KUNIT_EXPECT_EQ(test, -ENOMEM, 0, 'try %d', attempt);
}
function differs_in_memory(test: kunit) {
  const [a, b] = [kunit_kzalloc(test, 32, GFP_KERNEL), kunit_kzalloc(test, 32, GFP_KERNEL)];
  u8.store(b + 17, 1);
  KUNIT_EXPECT_MEMEQ(test, a, b, 32);
}
function forgets_await(test: kunit) { KUNIT_EXPECT_TRUE(test, kunit_write_file('/dev/none', 'a')); }
function skips(test: kunit) { kunit_skip(test, 'not %s', 'today'); }
function is_odd(test: kunit, n: number) { KUNIT_EXPECT_TRUE(test, n % 2); }
kunit_test_suite({
  name: 'checks',
  test_cases: [...[all_hold, goes_on, differs_in_memory, forgets_await, skips].map(KUNIT_CASE), KUNIT_CASE_PARAM(is_odd, [1, 2, 3], String)],
});

const steps: string[] = [];
const guard = DEFINE_MUTEX('guard');
async function stops_at_an_assertion(test: kunit<number>) {
  for (const name of ['first', 'second']) kunit_add_action(test, () => steps.push(name));
  await mutex_lock(guard);
  KUNIT_ASSERT_NOT_NULL(test, NULL);
  steps.push('went on');
}
function saw_the_order(test: kunit<number>) { KUNIT_EXPECT_EQ(test, steps.join(), 'init,exit,second,first,init'); }
function has_its_own(test: kunit<number>) { KUNIT_EXPECT_EQ(test, test.priv, 7); }
kunit_test_suite<number>({
  name: 'fixture',
  init(test) { test.priv = steps.push('init'); return 0; },
  exit: () => steps.push('exit'),
  test_cases: [stops_at_an_assertion, saw_the_order, has_its_own].map(KUNIT_CASE),
});

function never_runs(test: kunit) { KUNIT_FAIL(test, 'it ran'); }
kunit_test_suite({ name: 'no_init', init: () => -ENOMEM, test_cases: [KUNIT_CASE(never_runs)] });
kunit_test_suite({ name: 'no_suite_init', suite_init: () => -ENODEV, test_cases: [KUNIT_CASE(never_runs)] });
kunit_test_suite({ name: 'bad_exit', suite_exit: () => WARN_ON(true), test_cases: [KUNIT_CASE(all_hold)] });`,

  reports: `
const guard = DEFINE_MUTEX('guard');
const never = DECLARE_COMPLETION('never');
function warns() { WARN_ON_ONCE(true); }
function warns_at_the_same_place() { warns(); }
function throws() { throw new Error('<&>\\x1b'); }
async function keeps_a_lock() { await mutex_lock(guard); }
async function hangs() { await wait_for_completion(never); }
async function sleeps_too_long() { await msleep(1_000_000); }
async function expects_one(test: kunit) {
  await KUNIT_EXPECT_REPORT(test, /slab-out-of-bounds/, () => u8.load(kunit_kzalloc(test, 8, GFP_KERNEL) + 8));
}
async function expects_an_oops(test: kunit) { await KUNIT_EXPECT_REPORT(test, 'kernel BUG', () => BUG()); }
async function expects_in_vain(test: kunit) { await KUNIT_EXPECT_REPORT(test, 'KASAN', () => {}); }
async function comes_after_all_that() { await mutex_lock(guard); mutex_unlock(guard); }
kunit_test_suite({
  name: 'reports',
  test_cases: [
    warns, warns_at_the_same_place, throws, keeps_a_lock, hangs, sleeps_too_long,
    expects_one, expects_an_oops, expects_in_vain, comes_after_all_that,
  ].map(KUNIT_CASE),
});`,

  leaks: `
let kept = NULL;
const timer = DEFINE_TIMER('timer', () => {});
function leaks() { kmalloc(24, GFP_KERNEL); }
function keeps_until_the_exit() { kept = kmalloc(8, GFP_KERNEL); }
function leaks_at_the_same_place() { leaks(); }
function leaves_a_timer() { mod_timer(timer, jiffies() + 1000 * HZ); }
function leaves_a_file() { debugfs_create_dir('left', null); }
function uses_managed_memory(test: kunit) {
  kunit_kmalloc(test, 8, GFP_KERNEL);
  kunit_kfree(test, kunit_kmalloc(test, 8, GFP_KERNEL));
}
function exit() { kfree(kept); }
kunit_test_suite({
  name: 'leaks',
  test_cases: [
    leaks, keeps_until_the_exit, leaks_at_the_same_place, leaves_a_timer, leaves_a_file, uses_managed_memory,
  ].map(KUNIT_CASE),
});`,

  dies: `
function comes_first() {}
function panics() { panic('on purpose'); }
kunit_test_suite({ name: 'dies', test_cases: [comes_first, panics, comes_first].map(KUNIT_CASE) });`,

  refuses: `
function init() { return -ENODEV; }
kunit_test_suite({ name: 'refuses', test_cases: [KUNIT_CASE(init)] });`,
};
