/// The size of a struct with a trailing array can overflow if it is worked out by hand. struct_size saturates instead.
//
// Confidence: High

virtual patch, context, org, report

@r@
identifier alloc = {kmalloc, kzalloc, kvmalloc, kvzalloc, vmalloc, vzalloc, krealloc};
expression layout, element, count;
position p;
@@
  alloc@p(..., sizeof(layout) + count * sizeof(element), ...)

// The array's name is only known if the layout is in this file.
@definition@
expression r.layout, r.element;
identifier field;
@@
  layout = struct(..., { ..., field: flex(element) }, ...)

@script:typescript quoted@
field << definition.field;
name;
@@
coccinelle.name = `'${field}'`;

@depends on patch@
identifier r.alloc, quoted.name;
expression r.layout, r.element, r.count;
position r.p;
@@
  alloc@p(...,
-   sizeof(layout) + count * sizeof(element)
+   struct_size(layout, name, count)
    , ...)

@depends on context@
identifier f;
position r.p;
@@
* f@p(...)

@script:typescript depends on report@
p << r.p;
layout << r.layout;
@@
coccilib.report.print_report(p[0], `WARNING: this size can overflow: use struct_size(${layout}, ...)`);

@script:typescript depends on org@
p << r.p;
layout << r.layout;
@@
coccilib.org.print_todo(p[0], `WARNING: this size can overflow: use struct_size(${layout}, ...)`);
