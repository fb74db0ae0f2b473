// Each transfer locks its source first, so two in opposite directions can each hold what the other waits for.

import { IS_ERR } from 'linux/err';
import { kthread_run, kthread_stop } from 'linux/kthread';
import { MODULE_DESCRIPTION, MODULE_LICENSE, module_exit, module_init } from 'linux/module';
import { DEFINE_MUTEX, mutex_lock, mutex_unlock } from 'linux/mutex';
import type { task_struct } from 'linux/sched';

declare const FIXED: boolean;

const accounts = [
  { lock: DEFINE_MUTEX('checking'), balance: 100 },
  { lock: DEFINE_MUTEX('savings'), balance: 100 },
];
let tellers: task_struct[] = [];

async function transfer(from: number): Promise<number> {
  const to = 1 - from;
  const order = FIXED ? [0, 1] : [from, to];
  for (const index of order) await mutex_lock(accounts[index].lock);
  accounts[from].balance -= 10;
  accounts[to].balance += 10;
  for (const index of order) mutex_unlock(accounts[index].lock);
  return 0;
}

function abba_deadlock_init(): number {
  tellers = [0, 1].map((from) => kthread_run(transfer, from, 'teller/%d', from));
  return 0;
}

async function abba_deadlock_exit(): Promise<void> {
  for (const teller of tellers) if (!IS_ERR(teller)) await kthread_stop(teller);
}

module_init(abba_deadlock_init);
module_exit(abba_deadlock_exit);

MODULE_DESCRIPTION('Takes two locks in both orders');
MODULE_LICENSE('GPL');
