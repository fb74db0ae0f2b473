/// An allocation can fail, but its result is used before it is compared with NULL.
//
// Confidence: High

virtual context, org, report

@r exists@
identifier alloc =~ "^((k|v|kv)([mzc]|re)alloc(_array)?|kstrn?dup|kmemdup|kmem_cache_z?alloc)(_node)?$";
identifier access = {at, load, store}, fill = {memset, memcpy, memmove, strscpy, strcpy, copy_from_user};
identifier check =~ "^(IS_ERR_OR_NULL|ZERO_OR_NULL_PTR|KUNIT_ASSERT_NOT_(ERR_OR_)?NULL)$";
expression x, layout, E;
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
    \(layout.access@use(x + ..., ...)\|fill@use(x + ..., ...)\)
  \)
)

@depends on context exists@
identifier alloc, f;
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
