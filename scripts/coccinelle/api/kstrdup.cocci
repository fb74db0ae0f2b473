/// Use kstrdup, rather than allocating room for a string and copying it.
//
// Confidence: High

virtual patch, context, org, report

@r@
expression x, text, flags, length;
statement S;
position p, copy;
@@
(
  x = \(kmalloc@p\|kzalloc@p\)(strlen(text) + 1, flags);
  if (!x) S
  \(strcpy@copy(x, text)\|memcpy@copy(x, text, strlen(text) + 1)\|strscpy@copy(x, text, strlen(text) + 1)\);
|
  length = strlen(text) + 1;
  x = \(kmalloc@p\|kzalloc@p\)(length, flags);
  if (!x) S
  \(strcpy@copy(x, text)\|strscpy@copy(x, text, length)\);
)

@depends on patch@
identifier alloc, f;
expression r.x, r.text, r.flags;
statement S;
position r.p, r.copy;
@@
- x = alloc@p(...);
+ x = kstrdup(text, flags);
  S
- f@copy(...);

@depends on context@
identifier alloc, f;
position r.p, r.copy;
@@
* alloc@p(...)
  ...
* f@copy(...);

@script:typescript depends on report@
p << r.p;
@@
coccilib.report.print_report(p[0], 'WARNING opportunity for kstrdup');

@script:typescript depends on org@
p << r.p;
@@
coccilib.org.print_todo(p[0], 'WARNING opportunity for kstrdup');
