// tkemu's exit statuses, other than 0.

export const COMMAND_FAILED = 1;
export const KERNEL_REPORTED = 2;
