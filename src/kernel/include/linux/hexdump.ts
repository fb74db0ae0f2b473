// Logging memory.
export { print_hex_dump } from '../../lib/hexdump';

/** For `print_hex_dump`: nothing before each line's bytes. */
export const DUMP_PREFIX_NONE = 0;
/** For `print_hex_dump`: each line starts with its address. */
export const DUMP_PREFIX_ADDRESS = 1;
/** For `print_hex_dump`: each line starts with its offset. */
export const DUMP_PREFIX_OFFSET = 2;
