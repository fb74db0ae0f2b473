/// A function that may sleep, itself or some calls further down, is called where sleeping is forbidden.
//
// Confidence: Moderate

virtual context, org, report

@r exists@
identifier lock =~ "^((raw_)?spin_(try)?lock(_bh|_irq|_irqsave|_nested)?|rcu_read_lock|preempt_disable|local_(bh_disable|irq_disable|irq_save))$";
identifier unlock =~ "^((raw_)?spin_unlock|rcu_read_unlock|preempt_enable|local_(bh_enable|irq_enable|irq_restore))";
expression f = {functions.sleeping, functions.blocking};
identifier release = functions.releasing;
expression l, flags;
statement S;
position p, call;
@@
(
  if (!lock@p(l)) S
  ... when != unlock(l, ...)
      when != release(...)
      when any
  f@call(...)
|
  \(lock@p(l, ...);\|flags = lock@p(l);\)
  ... when != unlock(l, ...)
      when != release(...)
      when any
  f@call(...)
|
  lock@p()
  ... when != unlock()
      when != local_irq_restore(...)
      when any
  f@call(...)
)

@depends on context@
expression f;
position r.call;
@@
* f@call(...)

@script:typescript depends on report@
call << r.call;
f << r.f;
lock << r.lock;
p << r.p;
@@
coccilib.report.print_report(call[0], `ERROR: ${f} may sleep, which ${lock} on line ${p[0].line} forbids`);

@script:typescript depends on org@
call << r.call;
f << r.f;
lock << r.lock;
p << r.p;
@@
coccilib.org.print_todo(call[0], `ERROR: ${f} may sleep, which ${lock} on line ${p[0].line} forbids`);
coccilib.org.print_link(p[0], 'lock');
