/// GFP_KERNEL may sleep, which is forbidden while a spinlock is held.
/// GFP_ATOMIC does not; better still, allocate first.
//
// Confidence: Moderate

virtual patch, context, org, report

@r exists@
identifier lock =~ "^(raw_)?spin_lock(_bh|_irq|_irqsave|_nested)?$", unlock =~ "^(raw_)?spin_unlock";
identifier f, release = functions.releasing;
expression l;
position p, flag;
@@
  lock@p(l, ...)
  ... when != unlock(l, ...)
      when != release(...)
      when any
  f(..., GFP_KERNEL@flag | ..., ...)

@depends on patch@
position r.flag;
@@
- GFP_KERNEL@flag
+ GFP_ATOMIC

@depends on context@
position r.flag;
@@
* GFP_KERNEL@flag

@script:typescript depends on report@
flag << r.flag;
l << r.l;
p << r.p;
@@
coccilib.report.print_report(flag[0], `ERROR: GFP_KERNEL may sleep, but ${l} is held since line ${p[0].line}`);

@script:typescript depends on org@
flag << r.flag;
l << r.l;
p << r.p;
@@
coccilib.org.print_todo(flag[0], `ERROR: GFP_KERNEL may sleep, but ${l} is held since line ${p[0].line}`);
coccilib.org.print_link(p[0], 'lock');
