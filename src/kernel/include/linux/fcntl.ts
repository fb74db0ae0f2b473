// The bits of `file.f_flags`.
export { O_ACCMODE, O_APPEND, O_NONBLOCK, O_RDONLY, O_RDWR, O_TRUNC, O_WRONLY } from '../../../formats/file-flags.h';
