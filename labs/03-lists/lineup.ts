import { ENOMEM } from 'linux/errno';
import {
  LIST_HEAD,
  list_add_tail,
  list_del,
  list_for_each_entry,
  list_for_each_entry_safe,
  list_head,
} from 'linux/list';
import { MODULE_DESCRIPTION, MODULE_LICENSE, module_exit, module_init, module_param_array } from 'linux/module';
import { pr_info } from 'linux/printk';
import { GFP_KERNEL, kfree, kmalloc } from 'linux/slab';
import { kstrdup, strlen } from 'linux/string';
import { ptr, sizeof, struct } from 'linux/types';

const names = module_param_array('names', 'charp', [], 16, 0o444);

/** `person.at(address).name` is a field. The field `link` reads as its own address. */
const person = struct('person', { name: ptr, link: list_head });
const line = LIST_HEAD('line');

function lineup_add(name: string): number {
  // begin solution: allocate a person, and link it in at its place. list_add_tail(new, x) puts new just before x.
  const added = kmalloc(sizeof(person), GFP_KERNEL);
  if (!added) return -ENOMEM;
  const copy = kstrdup(name, GFP_KERNEL);
  if (!copy) {
    kfree(added);
    return -ENOMEM;
  }
  person.at(added).name = copy;

  let before = line;
  for (const other of list_for_each_entry(line, person, 'link')) {
    if (strlen(person.at(other).name) <= strlen(copy)) continue;
    before = person.at(other).link;
    break;
  }
  list_add_tail(person.at(added).link, before);
  // end solution
  return 0;
}

function lineup_clear(): void {
  // begin solution: unlink and free every person, with the name.
  for (const one of list_for_each_entry_safe(line, person, 'link')) {
    list_del(person.at(one).link);
    kfree(person.at(one).name);
    kfree(one);
  }
  // end solution
}

function lineup_init(): number {
  // begin solution: add each of names.value.
  for (const name of names.value) {
    const error = lineup_add(name);
    if (error) {
      lineup_clear();
      return error;
    }
  }
  // end solution
  for (const one of list_for_each_entry(line, person, 'link')) pr_info('lineup: %s\n', person.at(one).name);
  return 0;
}

module_init(lineup_init);
module_exit(lineup_clear);

MODULE_DESCRIPTION('Keeps names in order of length');
MODULE_LICENSE('GPL');
