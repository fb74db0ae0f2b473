/// A function that returns an error pointer when it fails never returns NULL, so its result needs IS_ERR.
//
// Confidence: High

virtual context, org, report

@r exists@
expression make = functions.err_ptr_on_failure;
identifier check =~ "^(IS_ERR|PTR_ERR_OR_ZERO|KUNIT_ASSERT_NOT_ERR)", free =~ "^k?[kv]free";
identifier access = {at, load, store};
identifier fill =~ "^(mem(set|cpy|move|cmp|chr)|strn?(s?cpy|len|cmp)|sc?nprintf|copy_from_user|read_string|(read|write)_bytes|(io)?read([bwlq]|[0-9]+)|INIT_LIST_HEAD|kmem_cache_z?alloc|page_address)$";
identifier second =~ "^(mem(cpy|move|cmp)|strn?(s?cpy|cmp)|copy_to_user|(io)?write([bwlq]|[0-9]+))$";
expression x, layout, first, E;
position p, use;
@@
  x = make@p(...);
  ...
(
  \(x = E\|check(..., x)\|x < 0\|x >= 0\)
|
  \(x@use == NULL\|x@use != NULL\|x@use == null\|x@use != null\|x@use == 0\|x@use != 0\)
|
  \(free@use(x)\|layout.access@use(x + ..., ...)\|fill@use(x + ..., ...)\|second@use(first, x + ..., ...)\)
)

// The test is right if a NULL from somewhere else can reach it too.
@shared exists@
expression other = functions.null_on_failure;
expression r.x, E;
position r.use;
@@
  \(x = other(...)\|x = NULL\|x = null\)
  ... when != x = E
  x@use

// A test for NULL does no harm if the right one comes with it.
@both exists@
expression r.x, E;
position r.use;
@@
(
  \(x@use == NULL || IS_ERR(x)\|x@use != NULL && !IS_ERR(x)\)
|
  \(x@use == NULL\|x@use != NULL\)
  ... when != x = E
  IS_ERR(x)
)

@depends on context && !shared && !both@
identifier f;
expression e, layout;
position r.use;
@@
* \(layout.f@use\|e@use\)

@script:typescript depends on report && !shared && !both@
use << r.use;
x << r.x;
make << r.make;
p << r.p;
@@
coccilib.report.print_report(use[0], `ERROR: ${x} needs IS_ERR: ${make} on line ${p[0].line} returns an error pointer, not NULL`);

@script:typescript depends on org && !shared && !both@
use << r.use;
x << r.x;
make << r.make;
p << r.p;
@@
coccilib.org.print_todo(use[0], `ERROR: ${x} needs IS_ERR: ${make} on line ${p[0].line} returns an error pointer, not NULL`);
coccilib.org.print_link(p[0], 'call');
