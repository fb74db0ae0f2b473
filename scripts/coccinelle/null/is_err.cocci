/// A function that returns NULL when it fails, as allocators do, gives no error pointer, so IS_ERR is always false.
//
// Confidence: High

virtual patch, context, org, report

@r exists@
expression alloc = functions.null_on_failure;
expression x, E;
position p, test;
@@
  x = alloc@p(...);
  ... when != x = E
  IS_ERR@test(x)

// The test is right if an error pointer from somewhere else can reach it too.
@shared exists@
expression other != functions.null_on_failure;
expression r.x, E;
position r.test;
@@
  x = other(...);
  ... when != x = E
  IS_ERR@test(x)

@depends on patch && !shared exists@
expression r.alloc = functions.allocating;
expression r.x;
position r.test;
@@
(
  if (
-   IS_ERR@test(x)
+   !x
  ) {
    <...
    \(
-   PTR_ERR(x)
+   -ENOMEM
    \|
-   ERR_CAST(x)
+   ERR_PTR(-ENOMEM)
    \)
    ...>
  }
|
- !IS_ERR@test(x)
+ x !== NULL
|
- IS_ERR@test(x)
+ !x
)

@depends on context && !shared@
identifier f;
position r.test;
@@
* f@test(...)

@script:typescript depends on report && !shared@
test << r.test;
alloc << r.alloc;
p << r.p;
@@
coccilib.report.print_report(test[0], `ERROR: ${alloc} on line ${p[0].line} returns NULL, not an error pointer`);

@script:typescript depends on org && !shared@
test << r.test;
alloc << r.alloc;
p << r.p;
@@
coccilib.org.print_todo(test[0], `ERROR: ${alloc} on line ${p[0].line} returns NULL, not an error pointer`);
coccilib.org.print_link(p[0], 'allocation');
