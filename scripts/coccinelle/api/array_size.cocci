/// A product that overflows makes an allocation too small. The array allocators and array3_size saturate instead.
//
// Confidence: High

virtual patch, context, org, report

@fixed@
identifier f =~ "alloc$";
constant C, D;
position p;
@@
  f@p(..., \(C\|sizeof(...)\) * \(D\|sizeof(...)\), ...)

@r@
identifier alloc = {kmalloc, kzalloc, kvmalloc, kvzalloc, vmalloc, vzalloc, krealloc};
expression a, b;
position p != fixed.p;
@@
  alloc@p(..., a * b, ...)

@script:typescript choice@
alloc << r.alloc;
array;
@@
coccinelle.array = alloc.includes('zalloc') ? alloc.replace('zalloc', 'calloc') : `${alloc}_array`;

@depends on patch@
identifier r.alloc, choice.array;
expression count, size, c;
position r.p;
@@
(
  alloc@p(...,
-   count * size * c
+   array3_size(count, size, c)
    , ...)
|
- alloc@p
+ array
  (...,
-   count * \(size \& sizeof(...)\)
+   count, size
    , ...)
|
- alloc@p
+ array
  (...,
-   count * size
+   count, size
    , ...)
)

@depends on context@
identifier f;
position r.p;
@@
* f@p(...)

@script:typescript depends on report@
p << r.p;
array << choice.array;
@@
coccilib.report.print_report(p[0], `WARNING: this product can overflow: use ${array}`);

@script:typescript depends on org@
p << r.p;
array << choice.array;
@@
coccilib.org.print_todo(p[0], `WARNING: this product can overflow: use ${array}`);
