// What the producer makes. Its layout is part of the CRC of `producer_take`: add a field, rebuild only the producer,
// and the loader refuses the old consumer and names the field.
import { struct, u32 } from 'linux/types';

export const item = struct('item', { serial: u32 });
