// Stopping the machine.
export { panic } from '../../core/report';
