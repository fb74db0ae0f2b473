// Why a call failed.
export * from 'linux/errno';
export { errno, set_errno } from './internal/system';
