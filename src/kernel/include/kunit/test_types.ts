// The shapes of tests. `Priv` is the type of what a suite's `init` hands to its cases.

/** The running test: the first argument of every KUnit function. */
export interface kunit<Priv = unknown> {
  readonly name: string;
  /** For `init` to set, and for the case and `exit` to use. */
  priv: Priv;
}

/** What `KUNIT_CASE` and `KUNIT_CASE_PARAM` make. */
export interface kunit_case<Priv = unknown> {
  name: string;
  run_case(test: kunit<Priv>, param: unknown): unknown;
  /** If it has these, the case runs once for each. */
  params?(): { description: string; value: unknown }[];
}

/** Cases that share their setting up. Every function may be async, and an init fails by returning a negative errno. */
export interface kunit_suite<Priv = unknown> {
  name: string;
  /** Runs once, before the first case. If it fails, no case runs. */
  suite_init?(): number | Promise<number>;
  /** Runs once, after the last case. */
  suite_exit?(): unknown;
  /** Runs before each case. If it fails, so does the case. */
  init?(test: kunit<Priv>): number | Promise<number>;
  /** Runs after each case, however that ended. */
  exit?(test: kunit<Priv>): unknown;
  test_cases: kunit_case<Priv>[];
}

/** A failed expectation lets the case go on; a failed assertion ends it. */
export type kunit_assert_type = 'EXPECTATION' | 'ASSERTION';

export type kunit_operator = '==' | '!=' | '<' | '<=' | '>' | '>=';

/** An optional format and its arguments, logged if the check fails. */
export type kunit_message = [] | [format: string, ...args: unknown[]];
