// What most modules need.
export * from 'linux/array_size';
export * from 'linux/math';
export * from 'linux/minmax';
export { dump_stack, panic } from '../../core/report';
export { sprintf } from '../../core/vsprintf';
export { sscanf } from '../../lib/sscanf';
export { scnprintf, snprintf } from '../../lib/string';
export { kasprintf } from '../../mm/duplicate';
export { might_sleep } from '../../sched/might-sleep';
