/// strcpy has no bound, strncpy may leave the string unterminated, and strlcpy reads past the bound.
/// strscpy does none of these.
//
// Confidence: High

virtual patch, context, org, report

@r@
identifier f = {strcpy, strncpy, strlcpy};
position p;
@@
  f@p(...)

// The results differ, so only a call whose result is dropped can be changed without thought.
@depends on patch@
@@
- strlcpy
+ strscpy
  (...);

@depends on context@
identifier f;
position r.p;
@@
* f@p(...)

@script:typescript depends on report@
p << r.p;
f << r.f;
@@
const message = `WARNING: ${f} is deprecated: use ${f === 'strncpy' ? 'strscpy or strscpy_pad' : 'strscpy'}`;
coccilib.report.print_report(p[0], message);

@script:typescript depends on org@
p << r.p;
f << r.f;
@@
const message = `WARNING: ${f} is deprecated: use ${f === 'strncpy' ? 'strscpy or strscpy_pad' : 'strscpy'}`;
coccilib.org.print_todo(p[0], message);
