// Giving memory back when the machine runs short.
export { DEFAULT_SEEKS, SHRINK_EMPTY, SHRINK_STOP, type shrink_control, type shrinker } from 'linux/shrinker_types';
export { shrinker_alloc, shrinker_free, shrinker_register } from '../../mm/page/shrinker';
