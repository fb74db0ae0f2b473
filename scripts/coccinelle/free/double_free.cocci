/// Memory is freed twice.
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

@r exists@
identifier f, free = {kfree, kvfree, vfree, kfree_sensitive, kmem_cache_free};
expression freed.x, E;
expression part <= freed.x;
assignment operator op;
position freed.p, again;
@@
  f@p(...)
  ... when != \(part = E\|part op E\|part++\|++part\|part--\|--part\)
  free@again(..., x)

@depends on context@
identifier f;
position r.again;
@@
* f@again(...)

@script:typescript depends on report@
again << r.again;
x << freed.x;
p << freed.p;
@@
coccilib.report.print_report(again[0], `ERROR: ${x} was already freed on line ${p[0].line}`);

@script:typescript depends on org@
again << r.again;
x << freed.x;
p << freed.p;
@@
coccilib.org.print_todo(again[0], `ERROR: ${x} was already freed on line ${p[0].line}`);
coccilib.org.print_link(p[0], 'first free');
