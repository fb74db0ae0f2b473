// The boot parameters of the slab allocator. Each also answers to its old `slub_` name.
import { MAX_PAGE_ORDER, PAGE_ALLOC_COSTLY_ORDER } from 'linux/gfp_types';
import { __setup } from 'linux/init';
import { pr_err } from 'linux/printk';
import {
  SLAB_CONSISTENCY_CHECKS,
  SLAB_FAILSLAB,
  SLAB_POISON,
  SLAB_RED_ZONE,
  SLAB_STORE_USER,
  SLAB_TRACE,
  type slab_flags_t,
} from 'linux/slab_types';

const FULL_DEBUG = SLAB_CONSISTENCY_CHECKS | SLAB_RED_ZONE | SLAB_POISON | SLAB_STORE_USER;
export const DEBUG_FLAGS: slab_flags_t = FULL_DEBUG | SLAB_TRACE;

const LETTERS: Record<string, slab_flags_t> = {
  f: SLAB_CONSISTENCY_CHECKS,
  z: SLAB_RED_ZONE,
  p: SLAB_POISON,
  u: SLAB_STORE_USER,
  t: SLAB_TRACE,
  a: SLAB_FAILSLAB,
};

export const slab_options = {
  min_order: 0,
  max_order: PAGE_ALLOC_COSTLY_ORDER,
  /** 0 means that it follows the number of CPUs. */
  min_objects: 0,
  merge: CONFIG_SLAB_MERGE_DEFAULT,
  /** `slab_debug=O`: no debugging for a cache whose smallest slab it would enlarge. */
  keep_order: false,
};

let flags_for_all: slab_flags_t = CONFIG_SLUB_DEBUG_ON ? FULL_DEBUG : 0;
/** A name may end in `*`. */
const flags_by_name: { names: string[]; flags: slab_flags_t }[] = [];

/** The flags that the command line adds to a cache. */
export function boot_debug_flags(cache: string): slab_flags_t {
  const matches = (name: string): boolean =>
    name.endsWith('*') ? cache.startsWith(name.slice(0, -1)) : cache === name;
  return flags_by_name.find(({ names }) => names.some(matches))?.flags ?? flags_for_all;
}

/** `FZ`, `P,kmalloc-*,dentry`, or several such blocks with `;` between them. */
function parse_debug(text: string): boolean {
  for (const block of text ? text.split(';').filter(Boolean) : ['']) {
    const [letters, ...names] = block.split(',');
    const flags = letters ? parse_letters(letters) : FULL_DEBUG;
    if (names.length > 0) flags_by_name.push({ names, flags });
    else flags_for_all = flags;
  }
  return true;
}

function parse_letters(letters: string): slab_flags_t {
  let flags = 0;
  for (const letter of letters) {
    if (letter === '-') flags = 0;
    else if (letter.toLowerCase() === 'o') slab_options.keep_order = true;
    else if (letter.toLowerCase() in LETTERS) flags |= LETTERS[letter.toLowerCase()];
    else pr_err("slab_debug option '%s' unknown. skipped\n", letter);
  }
  return flags;
}

function number_option(key: 'min_order' | 'max_order' | 'min_objects', most: number): (text: string) => boolean {
  return (text) => {
    if (!/^\d+$/.test(text)) return false;
    slab_options[key] = Math.min(Number(text), most);
    if (key === 'min_order') slab_options.max_order = Math.max(slab_options.max_order, slab_options.min_order);
    else slab_options.min_order = Math.min(slab_options.max_order, slab_options.min_order);
    return true;
  };
}

function merge_option(merge: boolean): () => boolean {
  return () => {
    slab_options.merge = merge;
    return true;
  };
}

for (const prefix of ['slab', 'slub']) {
  if (CONFIG_SLUB_DEBUG) __setup(`${prefix}_debug`, parse_debug);
  __setup(`${prefix}_min_order`, number_option('min_order', MAX_PAGE_ORDER));
  __setup(`${prefix}_max_order`, number_option('max_order', MAX_PAGE_ORDER));
  __setup(`${prefix}_min_objects`, number_option('min_objects', Number.POSITIVE_INFINITY));
  __setup(`${prefix}_merge`, merge_option(true));
  __setup(`${prefix}_nomerge`, merge_option(false));
}
