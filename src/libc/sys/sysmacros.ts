// Device numbers.
export { MAJOR as major, MINOR as minor, MKDEV as makedev } from 'linux/kdev_t';
