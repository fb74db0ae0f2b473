// Nothing keeps a preemptible task on its CPU, so by the next line the slot may be another's.
import { nr_cpu_ids } from 'linux/cpumask';
import { MODULE_DESCRIPTION, MODULE_LICENSE, module_exit, module_init } from 'linux/module';
import { get_cpu, put_cpu, smp_processor_id } from 'linux/smp';

declare const FIXED: boolean;

const hits = new Array<number>(nr_cpu_ids).fill(0);

function preemptible_cpu_id_init(): number {
  const cpu = FIXED ? get_cpu() : smp_processor_id();
  hits[cpu]++;
  if (FIXED) put_cpu();
  return 0;
}

module_init(preemptible_cpu_id_init);
module_exit(() => {});

MODULE_DESCRIPTION("Uses its CPU's number while it can be moved");
MODULE_LICENSE('GPL');
