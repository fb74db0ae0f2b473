/// Saving the interrupt state into a variable that still holds a saved state loses the first, and interrupts stay off.
//
// Confidence: High

virtual context, org, report

@saved@
identifier save =~ "^((raw_)?spin_lock_irqsave|local_irq_save)$";
expression flags;
position p;
@@
  flags = save@p(...)

// A declaration makes a new variable, so it must not match.
@r disable decl_init exists@
identifier f, save =~ "^((raw_)?spin_lock_irqsave|local_irq_save)$";
identifier restore =~ "^((raw_)?spin_unlock_irqrestore|local_irq_restore)$";
expression saved.flags;
position saved.p, again;
@@
  f@p(...)
  ... when != restore(..., flags)
  flags = save@again(...)

@depends on context@
identifier f;
position r.again;
@@
* f@again(...)

@script:typescript depends on report@
again << r.again;
flags << saved.flags;
p << saved.p;
@@
coccilib.report.print_report(again[0], `ERROR: ${flags} still holds the state saved on line ${p[0].line}`);

@script:typescript depends on org@
again << r.again;
flags << saved.flags;
p << saved.p;
@@
coccilib.org.print_todo(again[0], `ERROR: ${flags} still holds the state saved on line ${p[0].line}`);
coccilib.org.print_link(p[0], 'first save');
