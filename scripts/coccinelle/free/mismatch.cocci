/// Memory is freed with a function that does not belong to its allocator.
//
// Confidence: High

virtual patch, context, org, report

// Code that chooses between two ways to free knows which allocator it used.
@chosen@
identifier f = {kfree, vfree}, g = {kfree, vfree};
expression x;
position one, other;
@@
  if (...) { f@one(x); } else { g@other(x); }

// What a variable at the top of the file holds is known in every function, if it always comes from one allocator.
@declared@
identifier name;
position p;
@@
  \(let name@p = ...;\|let name@p;\)

@script:typescript top@
name << declared.name;
p << declared.p;
global;
@@
if (p[0].current_element === 'something_else') coccinelle.global = name;

@made@
identifier alloc =~ "^((k|v|kv)([mzc]alloc)(_array)?(_node)?|krealloc(_array)?|kstrn?dup|kmemdup|v?memdup_user)$";
expression x;
position p;
@@
  x = alloc@p(...)

@script:typescript family@
alloc << made.alloc;
right;
@@
coccinelle.right = /^(kv|vmemdup)/.test(alloc) ? 'kvfree' : alloc.startsWith('v') ? 'vfree' : 'kfree';

@assigned@
identifier f;
expression made.x;
@@
  x = f(...)

@script:typescript rivals@
x << made.x;
alloc << made.alloc;
f << assigned.f;
mixed;
@@
if (f !== alloc) coccinelle.mixed = x;

@r exists@
identifier f, wrong = {kfree, kfree_sensitive, vfree};
identifier global = top.global != rivals.mixed;
expression made.x, E;
position made.p, free != {chosen.one, chosen.other};
@@
(
  x = f@p(...)
  ... when != x = E
      when != is_vmalloc_addr(x)
  wrong@free(x)
|
  wrong@free(\(x \& global\))
)

@script:typescript differs@
right << family.right;
wrong << r.wrong;
@@
cocci.include_match(!wrong.startsWith(right));

// If several allocators may reach the call, only kvfree suits them all.
@depends on patch@
identifier r.wrong, family.right, single != rivals.mixed;
position r.free;
@@
(
- wrong@free
+ right
  (single)
|
- wrong@free
+ kvfree
  (...)
)

@depends on context@
identifier f;
position r.free;
@@
* f@free(...)

@script:typescript depends on report@
free << r.free;
x << made.x;
alloc << made.alloc;
p << made.p;
right << family.right;
wrong << r.wrong;
@@
const message = `WARNING: ${x} comes from ${alloc} on line ${p[0].line}, so it needs ${right}, not ${wrong}`;
coccilib.report.print_report(free[0], message);

@script:typescript depends on org@
free << r.free;
x << made.x;
alloc << made.alloc;
p << made.p;
right << family.right;
wrong << r.wrong;
@@
const message = `WARNING: ${x} comes from ${alloc} on line ${p[0].line}, so it needs ${right}, not ${wrong}`;
coccilib.org.print_todo(free[0], message);
coccilib.org.print_link(p[0], 'allocation');
