// The debugfs files behind the shell's `whatis` and `hexdump`. Write a question, then read the answer. Looking at memory
// this way is not an access: it neither faults nor troubles KASAN.
import { EFAULT, EINVAL } from 'linux/errno';
import { publish } from 'linux/publish';
import { format_track_site, type Track } from '../core/call-site';
import { sprintf } from '../core/vsprintf';
import { copy_out, for_each_run } from '../memory/access';
import { explain_unmapped } from '../memory/fault';
import { describe_place, field_path, find_region, hex, type Region } from '../memory/region';

const LONGEST_DUMP = 0x10_0000;
const KINDS: Record<Region['kind'], string> = {
  slab: 'a slab object',
  pages: 'a block of pages',
  vmalloc: 'a vmalloc area',
  static: 'a static variable',
  percpu: 'a percpu area',
};

let subject = 0;
let range = { address: 0, size: 0 };

/** Takes an address in hexadecimal. */
publish('/sys/kernel/debug/whatis', {
  show: () => whatis(subject),
  store(text) {
    const match = /^(?:0x)?([\da-f]{1,16})$/i.exec(text);
    if (match) subject = parse_address(match[1]);
    return match ? 0 : -EINVAL;
  },
});

/** Takes an address in hexadecimal and a size in decimal. */
publish('/sys/kernel/debug/memory', {
  show: () => (is_mapped(range) ? copy_out(range.address, range.size) : ''),
  store(text) {
    const match = /^(?:0x)?([\da-f]{1,16}) (\d+)$/i.exec(text);
    if (!match || Number(match[2]) > LONGEST_DUMP) return -EINVAL;
    range = { address: parse_address(match[1]), size: Number(match[2]) };
    return is_mapped(range) ? 0 : -EFAULT;
  },
});

function parse_address(digits: string): number {
  return Number(BigInt.asIntN(64, BigInt(`0x${digits}`)));
}

function is_mapped({ address, size }: typeof range): boolean {
  let mapped = true;
  for_each_run(address, size, (linear) => {
    mapped &&= linear !== 0;
  });
  return mapped;
}

function whatis(address: number): string {
  const region = find_region(address);
  if (!region) return `${[`${hex(address)} is not mapped`, ...explain_unmapped(address)].join('\n  ')}\n`;

  const { kind, name, start, size, live, history } = region;
  const owner = history ? history.allocated.owner : region.owner;
  const facts = {
    [kind === 'slab' ? 'cache' : 'name']: name,
    object: `${hex(start)}, ${size} bytes`,
    field: field_path(address, region),
    state: live ? 'allocated' : history ? 'freed' : 'free',
    owner: owner === undefined ? '' : (owner?.name ?? 'the kernel'),
    allocated: history && `${history.allocator}() in ${format_track(history.allocated)}`,
    freed: history?.freed && `in ${format_track(history.freed)}`,
  };
  const rows = Object.entries(facts).flatMap(([label, fact]) =>
    fact ? sprintf('  %-10s %s\n', `${label}:`, fact) : [],
  );
  return `${hex(address)} is ${describe_place(address, region)} ${KINDS[kind]}\n${rows.join('')}`;
}

function format_track(track: Track): string {
  return `${format_track_site(track)}, by ${track.comm}/${track.pid} on CPU ${track.cpu}`;
}
