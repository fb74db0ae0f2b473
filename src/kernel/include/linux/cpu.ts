// Taking CPUs offline and online, and keeping others from doing so.
export {
  CPUHP_AP_ONLINE_DYN,
  CPUHP_BP_PREPARE_DYN,
  cpuhp_remove_state,
  cpuhp_remove_state_nocalls,
  cpuhp_setup_state,
  cpuhp_setup_state_nocalls,
} from 'linux/cpuhotplug';
export { add_cpu, cpus_read_lock, cpus_read_unlock, remove_cpu } from '../../cpu/hotplug';
