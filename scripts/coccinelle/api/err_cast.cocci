/// An error pointer can be passed on with ERR_CAST, without unpacking it and packing it again.
//
// Confidence: High

virtual patch, context, org, report

@r@
expression pointer;
position p;
@@
  ERR_PTR@p(PTR_ERR(pointer))

@depends on patch@
expression pointer;
@@
- ERR_PTR(PTR_ERR(pointer))
+ ERR_CAST(pointer)

@depends on context@
identifier f;
position r.p;
@@
* f@p(...)

@script:typescript depends on report@
p << r.p;
pointer << r.pointer;
@@
coccilib.report.print_report(p[0], `WARNING: ERR_CAST can be used with ${pointer}`);

@script:typescript depends on org@
p << r.p;
pointer << r.pointer;
@@
coccilib.org.print_todo(p[0], `WARNING: ERR_CAST can be used with ${pointer}`);
