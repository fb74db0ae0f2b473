/// List iterators, list_entry and list_first_entry never give NULL, so testing for it does not detect an empty list.
//
// Confidence: High

virtual patch, context, org, report

@r exists@
identifier walk =~ "^list_for_each", entry = {list_entry, list_first_entry, list_last_entry}, item;
expression E;
position p, test;
@@
(
  for (const item of walk@p(...)) {
    <+... \(item@test == NULL\|item@test != NULL\) ...+>
  }
|
  const item = entry@p(...);
  ... when != item = E
  \(item@test == NULL\|item@test != NULL\)
)

@depends on patch@
position r.p;
@@
- list_first_entry@p
+ list_first_entry_or_null

@depends on context@
identifier r.item;
position r.test;
@@
* item@test

@script:typescript depends on report@
test << r.test;
item << r.item;
p << r.p;
@@
coccilib.report.print_report(test[0], `ERROR: ${item}, from line ${p[0].line}, cannot be NULL`);

@script:typescript depends on org@
test << r.test;
item << r.item;
p << r.p;
@@
coccilib.org.print_todo(test[0], `ERROR: ${item}, from line ${p[0].line}, cannot be NULL`);
coccilib.org.print_link(p[0], 'origin');
