/// BUG and BUG_ON kill the task with its locks held. Use WARN_ON, and return an error.
//
// Confidence: High

virtual context, org, report

@r@
identifier f = {BUG, BUG_ON};
position p;
@@
  f@p(...)

@script:typescript@
p << r.p;
@@
cocci.include_match(p[0].current_element !== 'BUG_ON');

@depends on context@
identifier f;
position r.p;
@@
* f@p(...)

@script:typescript depends on report@
p << r.p;
f << r.f;
@@
coccilib.report.print_report(p[0], `WARNING: ${f} is deprecated: use WARN_ON, and recover`);

@script:typescript depends on org@
p << r.p;
f << r.f;
@@
coccilib.org.print_todo(p[0], `WARNING: ${f} is deprecated: use WARN_ON, and recover`);
