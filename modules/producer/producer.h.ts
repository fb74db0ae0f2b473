// The producer's interface: what another module imports.
export { item } from './item.h';
export { producer_take } from './producer';
