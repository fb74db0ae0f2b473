// Signals. The only one is the fatal one that Ctrl-C sends.
export { signal_pending } from '../../../sched/schedule';
