// The smallest useful module: an init, an exit and two parameters.
//
//   modprobe hello who=Linux times=2
//   echo kernel > /sys/module/hello/parameters/who
//   rmmod hello
import {
  MODULE_DESCRIPTION,
  MODULE_LICENSE,
  MODULE_PARM_DESC,
  module_exit,
  module_init,
  module_param,
} from 'linux/module';
import { pr_info } from 'linux/printk';

const who = module_param('who', 'charp', 'world', 0o644);
MODULE_PARM_DESC('who', 'Whom to greet');

const times = module_param('times', 'byte', 1, 0o444);
MODULE_PARM_DESC('times', 'How many times');

function hello_init(): number {
  for (let i = 0; i < times.value; i++) pr_info('Hello, %s\n', who.value);
  return 0;
}

function hello_exit(): void {
  pr_info('Goodbye, %s\n', who.value);
}

module_init(hello_init);
module_exit(hello_exit);

MODULE_DESCRIPTION('Says hello and goodbye');
MODULE_LICENSE('GPL');
