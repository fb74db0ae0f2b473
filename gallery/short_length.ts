// The field keeps the low 8 bits, so a frame of 300 bytes is taken for one of 44.
import { MODULE_DESCRIPTION, MODULE_LICENSE, module_exit, module_init, module_param } from 'linux/module';
import { pr_info } from 'linux/printk';
import { static_alloc, struct, u8, u16 } from 'linux/types';

declare const FIXED: boolean;

const frame = struct('frame', { kind: u8, length: FIXED ? u16 : u8 });
const outgoing = static_alloc(frame, 'outgoing');
const payload = module_param('payload', 'ushort', 300, 0o444);

function short_length_init(): number {
  frame.at(outgoing).length = payload.value;
  pr_info('sending %u bytes\n', frame.at(outgoing).length);
  return 0;
}

module_init(short_length_init);
module_exit(() => {});

MODULE_DESCRIPTION('Keeps a length in too small a field');
MODULE_LICENSE('GPL');
