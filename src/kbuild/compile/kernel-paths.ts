// Where the compiler finds the kernel's interface.

/** The kernel's headers, relative to its source tree and to INSTALLED_HEADERS alike. */
export const KERNEL_INCLUDE = 'src/kernel/include';
/** Declares IS_ENABLED and its kin. Relative to KERNEL_INCLUDE. */
export const COMPILER_DECLARATIONS = 'compiler.d.ts';

/** The C library of user programs, relative to this package. It is also the folder that outputs name its files under. */
export const LIBC = 'src/libc';

// The rest are relative to the build directory.

/** What `M=` builds compile against: a copy of the headers, and declarations in place of the sources they refer to. */
export const INSTALLED_HEADERS = 'headers';
/** Changes whenever anything under INSTALLED_HEADERS does, so that a type check depends on one file and not hundreds. */
export const HEADERS_DIGEST = 'headers/digest';
/** What HEADERS_DIGEST was when Module.symvers was written. A build that stops half way leaves them different. */
export const VERSIONED_DIGEST = '.tkbuild/versioned-headers';
/** Declares the CONFIG_ constants. */
export const CONFIG_DECLARATIONS = 'include/generated/autoconf.d.ts';
