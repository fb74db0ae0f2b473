// The module's init and exit.
import { module_exit, subsys_initcall } from 'linux/init';
import { MODULE_DESCRIPTION, MODULE_IMPORT_NS, MODULE_LICENSE } from 'linux/modinfo';
import { start, stop } from './device';

subsys_initcall(start);
module_exit(stop);

MODULE_DESCRIPTION('Input devices, and their nodes in /dev/input');
MODULE_IMPORT_NS('DRIVER_CORE');
MODULE_LICENSE('GPL');
