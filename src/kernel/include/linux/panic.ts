// Stopping the machine.
export { panic } from '../../debug/report';
