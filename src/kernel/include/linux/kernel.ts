// What most modules need.
export { dump_stack, panic } from '../../core/report';
export { sprintf } from '../../core/vsprintf';
export { scnprintf, snprintf } from '../../lib/string';
export { might_sleep } from '../../sched/might-sleep';
