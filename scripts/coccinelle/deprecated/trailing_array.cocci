/// An array of no elements or one at the end of a struct is the old way to write a flexible array. Use flex.
//
// Confidence: High

virtual patch, context, org, report

@r@
identifier field;
expression element;
position p;
@@
  struct(..., { ..., field: array@p(element, \(0\|1\)) }, ...)

// Taking one element away would change the struct's size, and with it every sum that the size is in.
@depends on patch@
expression element;
position r.p;
@@
- array@p(element, 0)
+ flex(element)

@depends on context@
identifier f;
position r.p;
@@
* f@p(...)

@script:typescript depends on report@
p << r.p;
field << r.field;
element << r.element;
@@
coccilib.report.print_report(p[0], `WARNING: ${field} should be a flexible array: flex(${element})`);

@script:typescript depends on org@
p << r.p;
field << r.field;
element << r.element;
@@
coccilib.org.print_todo(p[0], `WARNING: ${field} should be a flexible array: flex(${element})`);
