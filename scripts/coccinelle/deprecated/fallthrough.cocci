/// A case that runs on into the next is usually a forgotten break. Where it is meant, end it with `fallthrough;`.
//
// Confidence: High

virtual context, org, report

@r@
statement S;
position p;
@@
(
  fallthrough;
|
  { ... when any
    fallthrough;
  }
|
  S
  \(case@p ...:\|default@p:\)
)

@depends on context@
position r.p;
@@
* \(case@p ...:\|default@p:\)

@script:typescript depends on report@
p << r.p;
@@
const message = 'WARNING: the case above falls through to here: end it with break, or with fallthrough';
coccilib.report.print_report(p[0], message);

@script:typescript depends on org@
p << r.p;
@@
coccilib.org.print_todo(p[0], 'WARNING: the case above falls through to here: end it with break, or with fallthrough');
