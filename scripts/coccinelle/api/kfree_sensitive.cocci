/// Use kfree_sensitive, which clears the whole object, rather than clearing memory and then freeing it.
//
// Confidence: High

virtual patch, context, org, report

@r@
expression x;
position clear, p;
@@
  \(memzero_explicit@clear(x, ...)\|memset@clear(x, 0, ...)\);
  kfree@p(x);

@depends on patch@
identifier f;
position r.clear, r.p;
@@
- f@clear(...);
- kfree@p
+ kfree_sensitive
  (...);

@depends on context@
identifier f;
position r.clear, r.p;
@@
* f@clear(...);
* kfree@p(...);

@script:typescript depends on report@
p << r.p;
@@
coccilib.report.print_report(p[0], 'WARNING opportunity for kfree_sensitive');

@script:typescript depends on org@
p << r.p;
@@
coccilib.org.print_todo(p[0], 'WARNING opportunity for kfree_sensitive');
