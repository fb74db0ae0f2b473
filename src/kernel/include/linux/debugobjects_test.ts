// What the stress test of debugobjects needs. It takes CONFIG_DEBUG_OBJECTS, and the namespace DEBUG_OBJECTS_TEST.
export { debug_object_init_steps } from '../../checkers/debugobjects/operations';
