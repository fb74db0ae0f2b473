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
identifier kernel != synchronous.f = {
  add_cpu, call_usermodehelper, cancel_delayed_work_sync, cancel_work_sync, cond_resched, cpuhp_remove_state,
  cpuhp_setup_state, cpus_read_lock, destroy_workqueue, device_register, device_remove_file, device_unregister,
  device_create, device_destroy, disable_irq, down, down_interruptible, down_read, down_write,
  driver_register, driver_unregister,
  flush_delayed_work, flush_work, flush_workqueue, free_irq, kthread_stop, msleep, msleep_interruptible, mutex_lock,
  mutex_lock_interruptible, mutex_lock_killable, mutex_lock_nested, pci_register_driver, pci_unregister_driver,
  rcu_barrier, remove_cpu, request_module, schedule, schedule_timeout, schedule_timeout_interruptible,
  schedule_timeout_uninterruptible, seq_read, ssleep, synchronize_irq, synchronize_rcu, tasklet_kill, usleep_range,
  wait_event, wait_event_interruptible, wait_event_interruptible_timeout, wait_event_killable, wait_event_timeout,
  wait_for_completion, wait_for_completion_interruptible, wait_for_completion_interruptible_timeout,
  wait_for_completion_killable, wait_for_completion_timeout, wait_for_device_probe,
  KUNIT_EXPECT_REPORT, kunit_read_file, kunit_write_file
};
identifier f;
position p;
@@
  \(f@p \& \(kernel\|local\)\)(...);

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
