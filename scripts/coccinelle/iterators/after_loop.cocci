/// After a walk that ran to its end, the variable holds the last entry, or its old value: not one that was looked for.
/// Copy the entry to another variable before the break.
//
// Confidence: Moderate

virtual context, org, report

@r exists@
identifier walk =~ "^list_for_each", item;
expression E;
statement S;
position p, use;
@@
  for (item of walk@p(...)) S
  ...
(
  item = E
|
  item@use
)

@depends on context@
identifier r.item;
position r.use;
@@
* item@use

@script:typescript depends on report@
use << r.use;
item << r.item;
p << r.p;
@@
coccilib.report.print_report(use[0], `ERROR: ${item} is used after its loop on line ${p[0].line}`);

@script:typescript depends on org@
use << r.use;
item << r.item;
p << r.p;
@@
coccilib.org.print_todo(use[0], `ERROR: ${item} is used after its loop on line ${p[0].line}`);
coccilib.org.print_link(p[0], 'loop');
