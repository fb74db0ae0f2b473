// The lock is all that keeps the session alive until the lookup has a reference of its own.

import { IS_ERR, PTR_ERR } from 'linux/err';
import { ENOENT, ENOMEM } from 'linux/errno';
import { GFP_KERNEL } from 'linux/gfp_types';
import { kref, kref_get, kref_init, kref_put } from 'linux/kref';
import { kthread_run, kthread_stop } from 'linux/kthread';
import { MODULE_DESCRIPTION, MODULE_LICENSE, module_exit, module_init } from 'linux/module';
import { DEFINE_MUTEX, mutex_lock, mutex_unlock } from 'linux/mutex';
import { cond_resched } from 'linux/sched';
import { kfree, kzalloc } from 'linux/slab';
import { NULL, type Ptr, sizeof, struct, u32 } from 'linux/types';

declare const FIXED: boolean;

const session = struct('session', { refs: kref, requests: u32 });
const lock = DEFINE_MUTEX('session_lock');
let open_session: Ptr<typeof session> = NULL;

function put_session(it: Ptr<typeof session>): void {
  kref_put(session.at(it).refs, () => kfree(it));
}

async function serve_request(): Promise<number> {
  await mutex_lock(lock);
  const found = open_session;
  if (FIXED && found) kref_get(session.at(found).refs);
  mutex_unlock(lock);
  if (!found) return -ENOENT;

  await cond_resched();
  if (!FIXED) kref_get(session.at(found).refs);
  session.at(found).requests++;
  put_session(found);
  return 0;
}

async function lookup_without_ref_init(): Promise<number> {
  open_session = kzalloc(sizeof(session), GFP_KERNEL);
  if (!open_session) return -ENOMEM;
  kref_init(session.at(open_session).refs);
  const server = kthread_run(serve_request, null, 'server');

  await mutex_lock(lock);
  put_session(open_session);
  open_session = NULL;
  mutex_unlock(lock);
  if (IS_ERR(server)) return PTR_ERR(server);
  await kthread_stop(server);
  return 0;
}

module_init(lookup_without_ref_init);
module_exit(() => {});

MODULE_DESCRIPTION('Takes a reference after dropping the lock');
MODULE_LICENSE('GPL');
