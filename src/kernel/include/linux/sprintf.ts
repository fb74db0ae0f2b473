// Formatting without logging. Text is a JavaScript string, so there is no buffer to pass.
export { errname } from '../../lib/errname';
export { sprintf } from '../../lib/vsprintf';
