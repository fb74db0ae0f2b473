import type { Host } from '../../formats/boot-protocol';

/** The machine that the kernel runs on: the one undefined symbol of vmlinux. */
export declare const host: Host;
