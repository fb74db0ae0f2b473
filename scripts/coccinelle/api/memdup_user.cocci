/// Use memdup_user or vmemdup_user, rather than allocating memory and filling it from user space.
//
// Confidence: High

virtual patch, context, org, report

@r@
identifier alloc = {kmalloc, kzalloc, kvmalloc, kvzalloc};
expression x, from, size;
statement S, T;
position p, copy;
@@
  x = alloc@p(size, \(GFP_KERNEL\|GFP_USER\));
  if (!x) S
  if (copy_from_user@copy(x, from, size) != 0) T

@script:typescript choice@
alloc << r.alloc;
duplicate;
@@
coccinelle.duplicate = alloc.startsWith('kv') ? 'vmemdup_user' : 'memdup_user';

// Other ways of failing are left for a person to merge.
@depends on patch@
identifier r.alloc, choice.duplicate;
expression r.x, r.from, r.size;
position r.p;
@@
- x = alloc@p(...);
+ x = duplicate(from, size);
(
- if (!x) { return -ENOMEM; }
- if (...) { \(kfree\|kvfree\)(x); return -EFAULT; }
+ if (IS_ERR(x)) return PTR_ERR(x);
|
- if (!x) { return ERR_PTR(-ENOMEM); }
- if (...) { \(kfree\|kvfree\)(x); return ERR_PTR(-EFAULT); }
+ if (IS_ERR(x)) return x;
)

@depends on context@
identifier alloc;
position r.p, r.copy;
@@
* alloc@p(...)
  ...
* copy_from_user@copy(...)

@script:typescript depends on report@
p << r.p;
duplicate << choice.duplicate;
@@
coccilib.report.print_report(p[0], `WARNING opportunity for ${duplicate}`);

@script:typescript depends on org@
p << r.p;
duplicate << choice.duplicate;
@@
coccilib.org.print_todo(p[0], `WARNING opportunity for ${duplicate}`);
