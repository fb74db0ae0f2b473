// Bytes as hexadecimal, for reports, `print_hex_dump` and `%*ph`.
import { EXPORT_SYMBOL } from 'linux/export';
import type { Ptr } from 'linux/layout_types';
import { printk } from '../core/printk';
import { register_pointer_format, sprintf } from '../core/vsprintf';
import { hex } from '../memory/region';
import { read_bytes } from '../memory/text';

const SEPARATORS: Record<string, string> = { hC: ':', hD: '-', hN: '' };
const LONGEST_INLINE = 64;

register_pointer_format('h', (address, suffix, width) => {
  const bytes = read_bytes(address, Math.min(width || 1, LONGEST_INLINE));
  return Array.from(bytes, hex_byte).join(SEPARATORS[suffix] ?? ' ');
});

/** Logs memory, `rowsize` (16 or 32) bytes a line, in groups of `groupsize` (1, 2, 4 or 8) read as integers. */
export function print_hex_dump(
  level: string,
  prefix: string,
  prefix_type: number,
  rowsize: number,
  groupsize: number,
  address: Ptr,
  length: number,
  ascii: boolean,
): void {
  const row = rowsize === 32 ? 32 : 16;
  hex_lines(read_bytes(address, length), row, groupsize, ascii).forEach((line, index) => {
    const labels = ['', `${hex(address + index * row)}: `, sprintf('%08x: ', index * row)];
    printk(`${level}%s%s%s\n`, prefix, labels[prefix_type] ?? '', line);
  });
}
EXPORT_SYMBOL(print_hex_dump);

export function hex_lines(bytes: Uint8Array, row = 16, groupsize = 1, ascii = true): string[] {
  return Array.from({ length: Math.ceil(bytes.length / row) }, (_, index) => {
    const line = [...bytes.subarray(index * row, (index + 1) * row)];
    const group = [2, 4, 8].includes(groupsize) && line.length % groupsize === 0 ? groupsize : 1;
    const digits = Array.from({ length: line.length / group }, (_, at) => {
      return line
        .slice(at * group, (at + 1) * group)
        .reverse()
        .map(hex_byte)
        .join('');
    }).join(' ');
    return ascii ? digits.padEnd(row * 2 + row / group + 1) + line.map(printable).join('') : digits;
  });
}

function hex_byte(byte: number): string {
  return byte.toString(16).padStart(2, '0');
}

function printable(byte: number): string {
  return byte >= 0x20 && byte < 0x7f ? String.fromCharCode(byte) : '.';
}
