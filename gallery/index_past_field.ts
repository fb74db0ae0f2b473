// The loop makes one turn too many, and clears the field after the array. KASAN sees only a write inside the struct.

import { MODULE_DESCRIPTION, MODULE_LICENSE, module_exit, module_init } from 'linux/module';
import { array, sizeof, static_alloc, struct, u32 } from 'linux/types';

declare const FIXED: boolean;

const QUEUES = 4;
const nic = struct('nic', { dropped: array(u32, QUEUES), mtu: u32 });
const eth = static_alloc(nic, 'eth');

function index_past_field_init(): number {
  nic.at(eth).mtu = 1500;
  for (let queue = 0; FIXED ? queue < QUEUES : queue <= QUEUES; queue++) {
    u32.store(nic.at(eth).dropped + queue * sizeof(u32), 0);
  }
  return 0;
}

module_init(index_past_field_init);
module_exit(() => {});

MODULE_DESCRIPTION('Indexes one past an array in a struct');
MODULE_LICENSE('GPL');
