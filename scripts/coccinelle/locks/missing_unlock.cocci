/// A function releases a lock on some paths, but returns with it held on another.
//
// Confidence: Moderate

virtual context, org, report

// A lock that is taken and released under one condition cannot be followed without knowing the condition. Nor
// can those that one loop takes and another releases.
@conditional exists@
identifier lock =~ "^((raw_)?spin_lock(_bh|_irq|_irqsave|_nested)?|mutex_lock(_nested)?|down_read|down_write)$";
identifier unlock =~ "^((raw_)?spin_unlock(_bh|_irq|_irqrestore)?|mutex_unlock|up_read|up_write)$";
expression l, test, all;
identifier i, j;
position p;
@@
(
  if (test) { <+... lock@p(l, ...) ...+> }
  ... when any
  if (test) { <+... unlock(l, ...) ...+> }
|
  for (const i of all) { <+... lock@p(l, ...) ...+> }
  ... when any
  for (const j of ...) { <+... unlock(...) ...+> }
)

@taken exists@
identifier lock =~ "^((raw_)?spin_lock(_bh|_irq|_irqsave|_nested)?|mutex_lock(_nested)?|down_read|down_write)$";
identifier failing = {mutex_lock_interruptible, mutex_lock_killable}, trying =~ "^(mutex|(raw_)?spin)_trylock$";
identifier unlock =~ "^((raw_)?spin_unlock(_bh|_irq|_irqrestore)?|mutex_unlock|up_read|up_write)$";
expression l;
statement S;
position p != conditional.p;
@@
(
  if (\(failing@p(l) != 0\|!trying@p(l)\)) S
|
  lock@p(l, ...)
)
  ... when any
  unlock(l, ...)

@r exists@
identifier f, release = functions.releasing, unlock =~ "^((raw_)?spin_unlock(_bh|_irq|_irqrestore)?|mutex_unlock|up_read|up_write)$";
expression taken.l;
statement S;
position taken.p, exit;
@@
(
  if (<+... f@p(...) ...+>) S
|
  f@p(...)
)
  ... when != unlock(l, ...)
      when != release(...)
(
  return@exit ...;
|
  throw@exit ...;
)

@script:typescript around@
p << taken.p;
name;
@@
coccinelle.name = p[0].current_element;

@by_design@
identifier around.name = functions.acquiring, f;
position taken.p;
@@
  f@p(...)

// Even a function that is meant to return with the lock held must not do so when it fails.
@failure@
identifier E =~ "^E[A-Z0-9]+$";
position r.exit;
@@
  return@exit \(-E\|ERR_PTR(...)\);

@depends on context && (failure || !by_design) exists@
identifier f;
position taken.p, r.exit;
@@
* f@p(...)
  ... when any
(
* return@exit ...;
|
* throw@exit ...;
)

@script:typescript depends on report && (failure || !by_design)@
exit << r.exit;
l << taken.l;
p << taken.p;
@@
coccilib.report.print_report(exit[0], `ERROR: ${l}, locked on line ${p[0].line}, is still held here`);

@script:typescript depends on org && (failure || !by_design)@
exit << r.exit;
l << taken.l;
p << taken.p;
@@
coccilib.org.print_todo(exit[0], `ERROR: ${l}, locked on line ${p[0].line}, is still held here`);
coccilib.org.print_link(p[0], 'lock');
