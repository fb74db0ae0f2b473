// Formatting without logging. `sprintf` returns a JavaScript string; the other two write to memory.
export { errname } from '../../core/errname';
export { sprintf } from '../../core/vsprintf';
export { scnprintf, snprintf } from '../../lib/string';
