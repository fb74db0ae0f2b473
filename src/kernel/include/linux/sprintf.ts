// Formatting without logging. `sprintf` returns a JavaScript string; the others write to memory.
export { errname } from '../../core/errname';
export { sprintf } from '../../core/vsprintf';
export { type Scanned, sscanf } from '../../lib/sscanf';
export { scnprintf, snprintf } from '../../lib/string';
export { kasprintf } from '../../mm/duplicate';
