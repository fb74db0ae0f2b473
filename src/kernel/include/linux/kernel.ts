// What most modules need.
export { dump_stack, panic } from '../../debug/report';
export { scnprintf, snprintf } from '../../lib/snprintf';
export { sprintf } from '../../lib/vsprintf';
export { might_sleep } from '../../sched/might-sleep';
