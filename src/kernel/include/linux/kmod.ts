// Loading modules on demand.
export { request_module } from '../../module/kmod';
