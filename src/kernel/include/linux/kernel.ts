// What most modules need.
export { dump_stack, panic } from '../../debug/report';
export { sprintf } from '../../lib/vsprintf';
export { might_sleep } from '../../sched/might-sleep';
