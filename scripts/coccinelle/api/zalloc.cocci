/// Ask the allocator for zeroed memory, rather than clearing it with memset afterwards.
//
// Confidence: High

virtual patch, context, org, report

@allocated@
identifier alloc = {kmalloc, kmalloc_node, kvmalloc, kvmalloc_node, vmalloc, vmalloc_node,
                    kmalloc_array, kvmalloc_array, vmalloc_array};
expression x;
position p;
@@
  x = alloc@p(...);

// Where the memory is first used, other than in a test for NULL.
@first forall@
expression allocated.x, callee;
position allocated.p, clear;
statement S;
@@
  x = callee@p(...);
(
  if (x)
    { memset@clear(x, 0, ...); ... }
|
  memset@clear(x, 0, ...);
|
  if (!x) S
  ... when != x
  memset@clear(x, 0, ...);
)

// The memset is still needed if it can also be reached without the allocation, or a second time.
@reused exists@
expression allocated.x, callee;
position allocated.p, first.clear;
@@
  ... when != x = callee@p(...)
      when any
  memset@clear(...);

@repeated exists@
expression allocated.x, callee;
position allocated.p, first.clear;
@@
  memset@clear(...);
  ... when != x = callee@p(...)
  memset@clear(...);

@r depends on !reused && !repeated exists@
identifier array = {kmalloc_array, kvmalloc_array, vmalloc_array};
identifier single != {kmalloc_array, kvmalloc_array, vmalloc_array};
expression x, count, size, E;
expression part <= size;
position allocated.p, first.clear;
@@
(
  array@p(count, size, ...)
  ... when != \(count\|part\) = E
  memset@clear(x, 0, \(count * size\|array_size(count, size)\));
|
  single@p(size, ...)
  ... when != part = E
  memset@clear(x, 0, size);
)

@script:typescript choice depends on r@
alloc << allocated.alloc;
zeroing;
@@
coccinelle.zeroing = alloc.replace('malloc_array', 'calloc').replace('malloc', 'zalloc');

@depends on patch exists@
identifier allocated.alloc, choice.zeroing;
position allocated.p, first.clear;
@@
- alloc@p
+ zeroing
  (...)
  ... when any
(
- if (...) { memset@clear(...); }
|
- memset@clear(...);
)

@depends on context && r exists@
identifier f;
position allocated.p, first.clear;
@@
* f@p(...)
  ... when any
* memset@clear(...);

@script:typescript depends on report@
p << allocated.p;
zeroing << choice.zeroing;
x << allocated.x;
alloc << allocated.alloc;
@@
coccilib.report.print_report(p[0], `WARNING: ${zeroing} should be used for ${x}, instead of ${alloc} and memset`);

@script:typescript depends on org@
p << allocated.p;
zeroing << choice.zeroing;
x << allocated.x;
alloc << allocated.alloc;
@@
coccilib.org.print_todo(p[0], `WARNING: ${zeroing} should be used for ${x}, instead of ${alloc} and memset`);
