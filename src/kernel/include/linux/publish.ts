// How built-in code puts files in /proc, /sys and debugfs (/sys/kernel/debug). A call only adds a row to a table, which
// is first read when someone opens a path, so it costs a boot nothing and needs no part of the file system linked below
// it. Modules come and go, so they use linux/proc_fs, linux/sysfs and linux/debugfs.

export interface TextFile {
  /** The default follows from which of the two functions there are. */
  mode?: number;
  /** The whole content, asked for once for each open. */
  show?(): string | Uint8Array | Promise<string>;
  /** Takes one write, less its final newline. Returns 0 or a negative errno. */
  store?(text: string): number | Promise<number>;
}

export interface Link {
  /** Absolute, or relative to the link's directory. */
  target: string;
}

/** A directory, as a function that lists what it holds now. */
export type Listing = () => Record<string, Published>;

export type Published = TextFile | Link | Listing;

export interface Publication {
  path: string;
  content: Published;
}

/** A top-level statement for built-in code. Missing directories are made, and listings at one path are merged. */
export function publish(path: string, content: Published): void {
  __section('__published', { path, content } satisfies Publication);
}
