/// Use kmemdup, rather than allocating memory and copying into all of it.
//
// Confidence: High

virtual patch, context, org, report

@r@
expression x, from, size, flags;
statement S;
position p, copy;
@@
(
  // This one is for kstrdup.
  x = \(kmalloc\|kzalloc\)(strlen(...) + 1, ...);
|
  x = \(kmalloc@p\|kzalloc@p\)(size, flags);
  if (!x) S
  memcpy@copy(x, from, size);
)

@depends on patch@
identifier alloc;
expression r.x, r.from, r.size, r.flags;
statement S;
position r.p, r.copy;
@@
- x = alloc@p(...);
+ x = kmemdup(from, size, flags);
  S
- memcpy@copy(...);

@depends on context@
identifier alloc;
position r.p, r.copy;
@@
* alloc@p(...)
  ...
* memcpy@copy(...);

@script:typescript depends on report@
p << r.p;
@@
coccilib.report.print_report(p[0], 'WARNING opportunity for kmemdup');

@script:typescript depends on org@
p << r.p;
@@
coccilib.org.print_todo(p[0], 'WARNING opportunity for kmemdup');
