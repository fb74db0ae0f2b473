// What the module says of itself.

import { MODULE_DESCRIPTION, MODULE_IMPORT_NS, MODULE_LICENSE } from 'linux/modinfo';

MODULE_DESCRIPTION('Loads firmware from the sandbox');
MODULE_IMPORT_NS('DRIVER_CORE');
MODULE_LICENSE('GPL');
