// Another name for linux/io.
export * from 'linux/io';
