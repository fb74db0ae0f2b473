// The ranges of C's integer types on x86-64. 64-bit limits are `bigint`s.

/** The largest size, and what the size helpers saturate at. It is the largest exact `number`, 2^53 - 1. */
export const SIZE_MAX = 0x1f_ffff_ffff_ffff;

/** The largest u8. */
export const U8_MAX = 0xff;
/** The largest s8. */
export const S8_MAX = 0x7f;
/** The smallest s8. */
export const S8_MIN = -0x80;
/** The largest u16. */
export const U16_MAX = 0xffff;
/** The largest s16. */
export const S16_MAX = 0x7fff;
/** The smallest s16. */
export const S16_MIN = -0x8000;
/** The largest u32. */
export const U32_MAX = 0xffff_ffff;
/** The largest s32. */
export const S32_MAX = 0x7fff_ffff;
/** The smallest s32. */
export const S32_MIN = -0x8000_0000;
/** The largest u64. */
export const U64_MAX = 0xffff_ffff_ffff_ffffn;
/** The largest s64. */
export const S64_MAX = 0x7fff_ffff_ffff_ffffn;
/** The smallest s64. */
export const S64_MIN = -0x8000_0000_0000_0000n;
/** The largest int. */
export const INT_MAX = S32_MAX;
/** The smallest int. */
export const INT_MIN = S32_MIN;
/** The largest unsigned int. */
export const UINT_MAX = U32_MAX;
