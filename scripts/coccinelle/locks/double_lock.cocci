/// A lock is taken while it is already held, which waits for ever.
//
// Confidence: Moderate

virtual context, org, report

@taken@
identifier lock =~ "^((raw_)?spin_lock(_bh|_irq|_irqsave|_nested)?|mutex_lock(_nested)?|down_read|down_write)$";
expression l;
position p;
@@
  lock@p(l, ...)

// Any other function that is given the lock might release it.
@r exists@
identifier f, other;
identifier lock =~ "^((raw_)?spin_lock(_bh|_irq|_irqsave|_nested)?|mutex_lock(_nested)?|down_read|down_write)$";
expression taken.l, E;
expression part <= taken.l;
assignment operator op;
position taken.p, again;
@@
  f@p(...)
  ... when != other(..., l, ...)
      when != \(part = E\|part op E\|part++\|++part\|part--\|--part\)
  lock@again(l, ...)

@depends on context@
identifier f;
position r.again;
@@
* f@again(...)

@script:typescript depends on report@
again << r.again;
l << taken.l;
p << taken.p;
@@
coccilib.report.print_report(again[0], `ERROR: ${l} is already held, since line ${p[0].line}`);

@script:typescript depends on org@
again << r.again;
l << taken.l;
p << taken.p;
@@
coccilib.org.print_todo(again[0], `ERROR: ${l} is already held, since line ${p[0].line}`);
coccilib.org.print_link(p[0], 'first lock');
