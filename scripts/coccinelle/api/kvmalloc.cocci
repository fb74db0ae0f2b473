/// Use kvmalloc and kvfree, rather than choosing between kmalloc and vmalloc by hand.
//
// Confidence: High

virtual patch, context, org, report

@r@
identifier small = {kmalloc, kzalloc}, large = {vmalloc, vzalloc};
expression x, size;
position p;
@@
(
  x = small@p(size, ...);
  if (!x) { x = large(size); }
|
  if (<+... size ...+>) { x = small@p(size, ...); } else { x = large(size); }
|
  if (<+... size ...+>) { x = large(size); } else { x = small@p(size, ...); }
|
  \(small@p(size, ...) || large(size)
  \|<+... size ...+> ? small@p(size, ...) : large(size)
  \|<+... size ...+> ? large(size) : small@p(size, ...)\)
)

@script:typescript choice@
small << r.small;
either;
@@
coccinelle.either = small.replace('k', 'kv');

@depends on patch@
identifier r.small, choice.either, large;
expression x, size, flags, test;
position r.p;
@@
(
- x = small@p(size, flags);
+ x = either(size, flags);
- if (!x) { x = large(size); }
|
- if (...) { x = small@p(size, flags); } else { x = large(size); }
+ x = either(size, flags);
|
- if (...) { x = large(size); } else { x = small@p(size, flags); }
+ x = either(size, flags);
|
- small@p(size, flags) || large(size)
+ either(size, flags)
|
- test ? small@p(size, flags) : large(size)
+ either(size, flags)
|
- test ? large(size) : small@p(size, flags)
+ either(size, flags)
)

@freed@
expression x;
position p;
@@
(
  if@p (...) { vfree(x); } else { kfree(x); }
|
  if@p (...) { kfree(x); } else { vfree(x); }
)

@script:typescript@
p << freed.p;
@@
cocci.include_match(p[0].current_element !== 'kvfree');

@depends on patch@
expression freed.x;
statement S, T;
position freed.p;
@@
- if@p (...) S else T
+ kvfree(x);

@depends on context@
statement S, T;
position freed.p;
@@
* if@p (...)
    S
  else T

@depends on context@
identifier f;
position r.p;
@@
* f@p(...)

@script:typescript depends on report@
p << r.p;
either << choice.either;
@@
coccilib.report.print_report(p[0], `WARNING opportunity for ${either}`);

@script:typescript depends on org@
p << r.p;
either << choice.either;
@@
coccilib.org.print_todo(p[0], `WARNING opportunity for ${either}`);

@script:typescript depends on report@
p << freed.p;
@@
coccilib.report.print_report(p[0], 'WARNING opportunity for kvfree');

@script:typescript depends on org@
p << freed.p;
@@
coccilib.org.print_todo(p[0], 'WARNING opportunity for kvfree');
