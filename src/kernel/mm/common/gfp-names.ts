// Allocation flags as Linux's warnings spell them: `0xcc0(GFP_KERNEL)`.
import {
  __GFP_ACCOUNT,
  __GFP_COMP,
  __GFP_DIRECT_RECLAIM,
  __GFP_FS,
  __GFP_HIGH,
  __GFP_IO,
  __GFP_KSWAPD_RECLAIM,
  __GFP_MEMALLOC,
  __GFP_NOFAIL,
  __GFP_NOMEMALLOC,
  __GFP_NORETRY,
  __GFP_NOWARN,
  __GFP_RECLAIMABLE,
  __GFP_RETRY_MAYFAIL,
  __GFP_ZERO,
  GFP_ATOMIC,
  GFP_DMA,
  GFP_DMA32,
  GFP_HIGHUSER,
  GFP_HIGHUSER_MOVABLE,
  GFP_KERNEL,
  GFP_KERNEL_ACCOUNT,
  GFP_NOFS,
  GFP_NOIO,
  GFP_NOWAIT,
  GFP_USER,
  type gfp_t,
} from 'linux/gfp_types';

/** A combination comes before its parts. */
const FLAGS = {
  GFP_HIGHUSER_MOVABLE,
  GFP_HIGHUSER,
  GFP_USER,
  GFP_KERNEL_ACCOUNT,
  GFP_KERNEL,
  GFP_NOFS,
  GFP_ATOMIC,
  GFP_NOIO,
  GFP_NOWAIT,
  GFP_DMA,
  GFP_DMA32,
  __GFP_HIGH,
  __GFP_IO,
  __GFP_FS,
  __GFP_NOWARN,
  __GFP_RETRY_MAYFAIL,
  __GFP_NOFAIL,
  __GFP_NORETRY,
  __GFP_COMP,
  __GFP_ZERO,
  __GFP_NOMEMALLOC,
  __GFP_MEMALLOC,
  __GFP_RECLAIMABLE,
  __GFP_ACCOUNT,
  __GFP_DIRECT_RECLAIM,
  __GFP_KSWAPD_RECLAIM,
};

export function format_gfp(gfp: gfp_t): string {
  const names: string[] = [];
  let rest = gfp;
  for (const [name, bits] of Object.entries(FLAGS)) {
    if ((rest & bits) !== bits) continue;
    names.push(name);
    rest &= ~bits;
  }
  if (rest) names.push(`0x${rest.toString(16)}`);
  return `0x${gfp.toString(16)}(${names.join('|')})`;
}
