// What the driver and its programs agree on.
import { _IOR, _IOW } from 'linux/ioctl';
import { s32, s64, struct, u32 } from 'linux/types';

/** `sum` is a bigint. It is aligned to 8 bytes, so there is padding after `count` and after `max`. */
export const tally_stats = struct('tally_stats', { count: u32, sum: s64, max: s32 });

export const TALLY_ADD = _IOW('t', 1, s32);
export const TALLY_GET = _IOR('t', 2, tally_stats);
