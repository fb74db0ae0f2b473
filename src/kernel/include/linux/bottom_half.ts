// Keeping softirqs off this CPU.
export { local_bh_disable, local_bh_enable } from '../../irq/mask';
