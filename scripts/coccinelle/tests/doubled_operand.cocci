/// An operand appears twice in one &&, ||, & or |. One of the two was probably meant to be something else.
//
// Confidence: High

virtual context, org, report

@r@
expression E;
position p;
@@
  \(E && ... && E@p\|E || ... || E@p\|E & ... & E@p\|E | ... | E@p\)

// A call, other than to read memory, or an increment may give something else the second time.
@script:typescript@
E << r.E;
@@
cocci.include_match(!/[\w$)\]]\(|\+\+|--|\bawait\b/.test(E.replace(/\.(at|load)\(/g, ' ')));

@depends on context@
expression r.E;
position r.p;
@@
* E@p

@script:typescript depends on report@
p << r.p;
E << r.E;
@@
coccilib.report.print_report(p[0], `WARNING: ${E} is an operand twice`);

@script:typescript depends on org@
p << r.p;
E << r.E;
@@
coccilib.org.print_todo(p[0], `WARNING: ${E} is an operand twice`);
