// list_for_each_entry finds the next entry by reading the one that the loop's body has just freed.
import { __GFP_NOFAIL, GFP_KERNEL } from 'linux/gfp_types';
import {
  LIST_HEAD,
  list_add_tail,
  list_del,
  list_for_each_entry,
  list_for_each_entry_safe,
  list_head,
} from 'linux/list';
import { MODULE_DESCRIPTION, MODULE_LICENSE, module_exit, module_init } from 'linux/module';
import { kfree, kmalloc } from 'linux/slab';
import { type Ptr, sizeof, struct, u32 } from 'linux/types';

declare const FIXED: boolean;

const job = struct('job', { id: u32, link: list_head });
const jobs = LIST_HEAD('jobs');

function unsafe_list_walk_init(): number {
  for (let id = 0; id < 3; id++) {
    const it: Ptr<typeof job> = kmalloc(sizeof(job), GFP_KERNEL | __GFP_NOFAIL);
    job.at(it).id = id;
    list_add_tail(job.at(it).link, jobs);
  }
  return 0;
}

function unsafe_list_walk_exit(): void {
  const walk = FIXED ? list_for_each_entry_safe : list_for_each_entry;
  for (const it of walk(jobs, job, 'link')) {
    list_del(job.at(it).link);
    kfree(it);
  }
}

module_init(unsafe_list_walk_init);
module_exit(unsafe_list_walk_exit);

MODULE_DESCRIPTION('Frees list entries while it walks them');
MODULE_LICENSE('GPL');
