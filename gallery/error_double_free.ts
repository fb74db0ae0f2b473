// A helper cleans up after its own failure, and then its caller cleans up the same thing.

import { ENOMEM } from 'linux/errno';
import { GFP_KERNEL } from 'linux/gfp_types';
import { MODULE_DESCRIPTION, MODULE_LICENSE, module_exit, module_init } from 'linux/module';
import { kfree, kmalloc } from 'linux/slab';
import { kstrdup } from 'linux/string';
import { ptr, static_alloc, struct } from 'linux/types';

declare const FIXED: boolean;

const port = struct('port', { name: ptr, fifo: ptr });
const uart = port.at(static_alloc(port, 'uart'));

function set_up_port(): number {
  uart.name = kstrdup('ttyS0', GFP_KERNEL);
  if (!uart.name) return -ENOMEM;
  uart.fifo = kmalloc(256, GFP_KERNEL);
  if (uart.fifo) return 0;
  kfree(uart.name);
  return -ENOMEM;
}

function tear_down_port(): void {
  kfree(uart.fifo);
  kfree(uart.name);
}

function error_double_free_init(): number {
  const error = set_up_port();
  if (error && !FIXED) tear_down_port();
  return error;
}

module_init(error_double_free_init);
module_exit(tear_down_port);

MODULE_DESCRIPTION('Frees twice on an error path');
MODULE_LICENSE('GPL');
