// The lookup takes a reference for its caller, even for one that only wants to know whether there is a session.

import { ENOMEM } from 'linux/errno';
import { GFP_KERNEL } from 'linux/gfp_types';
import { kref, kref_get, kref_init, kref_put } from 'linux/kref';
import { MODULE_DESCRIPTION, MODULE_LICENSE, module_exit, module_init } from 'linux/module';
import { pr_info } from 'linux/printk';
import { kfree, kmalloc } from 'linux/slab';
import { NULL, type Ptr, sizeof } from 'linux/types';

declare const FIXED: boolean;

let session: Ptr<typeof kref> = NULL;

function find_session(): Ptr<typeof kref> {
  if (session) kref_get(session);
  return session;
}

function has_session(): boolean {
  const found = find_session();
  if (FIXED && found) kref_put(found, kfree);
  return found !== NULL;
}

function lookup_keeps_kref_init(): number {
  session = kmalloc(sizeof(kref), GFP_KERNEL);
  if (!session) return -ENOMEM;
  kref_init(session);
  pr_info('%s\n', has_session() ? 'connected' : 'idle');
  return 0;
}

function lookup_keeps_kref_exit(): void {
  kref_put(session, kfree);
}

module_init(lookup_keeps_kref_init);
module_exit(lookup_keeps_kref_exit);

MODULE_DESCRIPTION('Drops the result of a counted lookup');
MODULE_LICENSE('GPL');
