// The capabilities behind linux/capability, which is the header to import.

/** Change a file's owner. */
export const CAP_CHOWN = 0;
/** Read and write whatever a file's mode says. */
export const CAP_DAC_OVERRIDE = 1;
/** Read whatever a file's mode says. */
export const CAP_DAC_READ_SEARCH = 2;
/** Act as the owner of any file. */
export const CAP_FOWNER = 3;
/** Signal any process. */
export const CAP_KILL = 5;
/** Become any group. */
export const CAP_SETGID = 6;
/** Become any user. */
export const CAP_SETUID = 7;
/** Configure the network. */
export const CAP_NET_ADMIN = 12;
/** Use raw sockets. */
export const CAP_NET_RAW = 13;
/** Lock memory. */
export const CAP_IPC_LOCK = 14;
/** Load and unload modules. */
export const CAP_SYS_MODULE = 16;
/** Reach hardware directly. */
export const CAP_SYS_RAWIO = 17;
/** Look into any process. */
export const CAP_SYS_PTRACE = 19;
/** Administer the system: what a driver asks for when nothing else fits. */
export const CAP_SYS_ADMIN = 21;
/** Reboot. */
export const CAP_SYS_BOOT = 22;
/** Raise priorities. */
export const CAP_SYS_NICE = 23;
/** Exceed limits. */
export const CAP_SYS_RESOURCE = 24;
/** Set the clock. */
export const CAP_SYS_TIME = 25;
/** Configure terminals. */
export const CAP_SYS_TTY_CONFIG = 26;
/** Make device nodes. */
export const CAP_MKNOD = 27;
/** Control the kernel's log. */
export const CAP_SYSLOG = 34;
/** The highest number that a capability has. */
export const CAP_LAST_CAP = 40;
