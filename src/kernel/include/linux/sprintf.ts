// Formatting without logging. These write to memory, but `sprintf` with no buffer returns a JavaScript string.
export { errname } from '../../core/errname';
export { sprintf } from '../../core/vsprintf';
export { type Scanned, sscanf } from '../../lib/sscanf';
export { scnprintf, snprintf } from '../../lib/string';
export { kasprintf } from '../../mm/duplicate';
