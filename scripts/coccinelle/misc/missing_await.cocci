/// A call that blocks returns a promise. Without await, the caller runs on as if the call had finished.
/// Where that is meant, write `void` before the call.
//
// Confidence: High

virtual patch, context, org, report

@asynchronous@
identifier f;
type T;
@@
(
  async function f(...) { ... }
|
  function f(...): Promise<T> { ... }
|
  const f = async (...) => ...;
)

@synchronous@
identifier f != asynchronous.f;
@@
  function f(...) { ... }

@r disable drop_await@
identifier local = asynchronous.f;
identifier known != synchronous.f = functions.blocking;
identifier f;
position p;
@@
  \(f@p \& \(known\|local\)\)(...);

// Only an async function can be given an await.
@depends on patch disable drop_await exists@
identifier r.f, g;
position r.p;
@@
(
  async function g(...) { <...
+   await
    f@p(...);
  ...> }
|
  \(
    async (...) => { <...
+     await
      f@p(...);
    ...> }
  \|
    // A method is a function expression.
    (async function (...) { <...
+     await
      f@p(...);
    ...> })
  \)
)

@depends on context@
identifier f;
position r.p;
@@
* f@p(...)

@script:typescript depends on report@
p << r.p;
f << r.f;
@@
coccilib.report.print_report(p[0], `ERROR: ${f} blocks, so it needs await`);

@script:typescript depends on org@
p << r.p;
f << r.f;
@@
coccilib.org.print_todo(p[0], `ERROR: ${f} blocks, so it needs await`);
