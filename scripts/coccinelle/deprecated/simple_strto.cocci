/// The simple_strto functions ignore overflow and trailing junk. The kstrto functions report both.
//
// Confidence: High

virtual context, org, report

@r@
identifier f = {simple_strtol, simple_strtoll, simple_strtoul, simple_strtoull};
position p;
@@
  f@p(...)

@depends on context@
identifier f;
position r.p;
@@
* f@p(...)

@script:typescript depends on report@
p << r.p;
f << r.f;
@@
coccilib.report.print_report(p[0], `WARNING: ${f} is deprecated: use ${f.replace('simple_', 'k')}`);

@script:typescript depends on org@
p << r.p;
f << r.f;
@@
coccilib.org.print_todo(p[0], `WARNING: ${f} is deprecated: use ${f.replace('simple_', 'k')}`);
