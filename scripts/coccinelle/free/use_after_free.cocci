/// Memory is used after it has been freed.
//
// Confidence: Moderate

virtual context, org, report

@freed@
identifier free = {kfree, kvfree, vfree, kfree_sensitive}, variable, member;
expression x, E, index;
position p;
@@
(
  // This is different memory each time.
  \(free\|kmem_cache_free\)(..., <+... \(E++\|++E\|E--\|--E\) ...+>)
|
  free@p(\(x \& \(variable\|E.member\|E[index]\)\))
|
  kmem_cache_free@p(..., \(x \& \(variable\|E.member\|E[index]\)\))
)

// These look at the address and not at the memory. A second free is for double_free.cocci.
@harmless@
identifier sink =~ "^(pr_|dev_|printk$|WARN|KUNIT_|(k|v|kv)free$|kfree_sensitive$|kmem_cache_free$)";
identifier lookup = {has, get, delete};
expression freed.x, E;
assignment operator op;
position use;
@@
(
  \(x@use = E\|x@use op E\)
|
  x@use == E
|
  E == x@use
|
  x@use != E
|
  E != x@use
|
  x@use != NULL
|
  !x@use
|
  sink(..., x@use, ...)
|
  E.lookup(x@use)
)

@r exists@
identifier f;
expression freed.x, E;
expression part <= freed.x;
assignment operator op;
position freed.p, use != harmless.use;
@@
  f@p(...)
  ... when != \(part = E\|part op E\|part++\|++part\|part--\|--part\)
  x@use

@depends on context@
expression freed.x;
position r.use;
@@
* x@use

@script:typescript depends on report@
use << r.use;
x << freed.x;
p << freed.p;
@@
coccilib.report.print_report(use[0], `ERROR: ${x} is used after it was freed on line ${p[0].line}`);

@script:typescript depends on org@
use << r.use;
x << freed.x;
p << freed.p;
@@
coccilib.org.print_todo(use[0], `ERROR: ${x} is used after it was freed on line ${p[0].line}`);
coccilib.org.print_link(p[0], 'freed');
