// The bound is the size of the whole struct, so a long name runs into the field after it.

import { MODULE_DESCRIPTION, MODULE_LICENSE, module_exit, module_init } from 'linux/module';
import { strscpy } from 'linux/string';
import { char, sizeof, static_alloc, struct, u32 } from 'linux/types';

declare const FIXED: boolean;

const LABEL = char(8);
const channel = struct('channel', { label: LABEL, rate: u32, gain: u32 });
const left = static_alloc(channel, 'left');

function name_overrun_init(): number {
  channel.at(left).rate = 48000;
  strscpy(channel.at(left).label, 'front left', sizeof(FIXED ? LABEL : channel));
  return 0;
}

module_init(name_overrun_init);
module_exit(() => {});

MODULE_DESCRIPTION('Bounds a copy by the wrong size');
MODULE_LICENSE('GPL');
