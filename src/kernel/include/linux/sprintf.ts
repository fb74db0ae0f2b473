// Formatting without logging. `sprintf` returns a JavaScript string; the other two write to memory.
export { errname } from '../../lib/errname';
export { scnprintf, snprintf } from '../../lib/snprintf';
export { sprintf } from '../../lib/vsprintf';
