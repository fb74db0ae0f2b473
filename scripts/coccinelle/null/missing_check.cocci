/// An allocation can fail, but its result is used before it is compared with NULL, or is kept and never compared.
//
// Confidence: High

virtual context, org, report

@r exists@
expression alloc = functions.allocating;
identifier access = {at, load, store};
identifier fill =~ "^(mem(set|cpy|move|cmp|chr)|strn?(s?cpy|len|cmp)|sc?nprintf|copy_from_user|read_string|(read|write)_bytes|(io)?read([bwlq]|[0-9]+)|INIT_LIST_HEAD|kmem_cache_z?alloc|page_address)$";
identifier second =~ "^(mem(cpy|move|cmp)|strn?(s?cpy|cmp)|copy_to_user|(io)?write([bwlq]|[0-9]+))$";
identifier check =~ "^(IS_ERR_OR_NULL|ZERO_OR_NULL_PTR|KUNIT_ASSERT_NOT_(ERR_OR_)?NULL)$";
expression x, layout, first, E;
position p, use;
@@
(
  x = alloc(..., <+... __GFP_NOFAIL ...+>, ...);
|
  x = alloc@p(...);
  ...
  \(
    x = E;
  \|
    \(x == NULL\|x != NULL\|x == 0\|x != 0\|check(..., x)\)
  \|
    \(layout.access@use(x + ..., ...)\|fill@use(x + ..., ...)\|second@use(first, x + ..., ...)\)
  \)
)

@defined@
identifier f;
@@
(
  function f(...) { ... }
|
  const f = (...) => ...;
)

@made@
expression alloc = functions.allocating;
expression x;
position p != r.p;
@@
(
  x = alloc(..., <+... __GFP_NOFAIL ...+>, ...)
|
  (x = alloc(...)) == NULL
|
  (x = alloc(...)) != NULL
|
  x = alloc@p(...)
)

// Whoever it is returned to, or a function of the file's own, may test it.
@tested exists@
expression alloc;
identifier own = defined.f, check =~ "^(IS_ERR|ZERO_OR_NULL_PTR|KUNIT_)";
expression made.x, y;
position made.p;
@@
  x = alloc@p(...)
  ... when any
(
  \(x == NULL\|x != NULL\|x == 0\|x != 0\)
|
  return <+... x ...+>;
|
  own(..., x, ...)
|
  check(..., x, ...)
|
  y = x
  ... when any
  \(y == NULL\|y != NULL\)
)

@local exists@
expression alloc;
identifier name;
position made.p;
@@
(
  const name = alloc@p(...);
|
  let name = alloc@p(...);
)

// A field or a variable of the file's may be tested where it is used.
@tested_elsewhere depends on !local@
expression made.x;
@@
  \(x == NULL\|x != NULL\)

@depends on context && !tested && !tested_elsewhere@
expression alloc;
position made.p;
@@
* alloc@p(...)

@script:typescript depends on report && !tested && !tested_elsewhere@
x << made.x;
alloc << made.alloc;
p << made.p;
@@
coccilib.report.print_report(p[0], `WARNING: ${alloc} can fail, but ${x} is never compared with NULL`);

@script:typescript depends on org && !tested && !tested_elsewhere@
x << made.x;
alloc << made.alloc;
p << made.p;
@@
coccilib.org.print_todo(p[0], `WARNING: ${alloc} can fail, but ${x} is never compared with NULL`);

@depends on context exists@
expression alloc;
identifier f;
expression layout;
position r.p, r.use;
@@
* alloc@p(...)
  ... when any
* \(layout.f@use\|f@use\)(...)

@script:typescript depends on report@
use << r.use;
x << r.x;
alloc << r.alloc;
p << r.p;
@@
coccilib.report.print_report(use[0], `ERROR: ${x} may be NULL: ${alloc} on line ${p[0].line} can fail`);

@script:typescript depends on org@
use << r.use;
x << r.x;
alloc << r.alloc;
p << r.p;
@@
coccilib.org.print_todo(use[0], `ERROR: ${x} may be NULL: ${alloc} on line ${p[0].line} can fail`);
coccilib.org.print_link(p[0], 'allocation');
