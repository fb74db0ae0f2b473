// I/O ports. On a PC, one that nothing decodes reads as all ones and says no more; here that is also a warning.
import { EXPORT_SYMBOL } from 'linux/export';
import { IORESOURCE_IO } from 'linux/ioport_types';
import { publish } from 'linux/publish';
import { warn_slowpath_fmt } from '../../core/bug';
import { interrupt_point, spend } from '../../core/clock';
import { access_hooks } from '../../core/hooks';
import { list_regions } from '../resource';
import { type Model, models } from './model';

/** Nanoseconds, as on the ISA bus. */
const ACCESS_COST = 1000;
/** It is written only to pass time. */
const DELAY_PORT = 0x80;

export function __port_read(port: number, size: number): number {
  const [model, offset] = reach(port, size);
  if (model) return model.read(offset, size);
  if (port !== DELAY_PORT) warn_slowpath_fmt(true, 'no device answers a read of size %d at I/O port %#x', size, port);
  return 2 ** (8 * size) - 1;
}
EXPORT_SYMBOL(__port_read);

export function __port_write(port: number, size: number, value: number): void {
  const [model, offset] = reach(port, size);
  if (model) {
    if (CONFIG_CHECK_ACCESSES) access_hooks.storing?.(value, `u${size * 8}`, size, port, 'the port');
    model.write(offset, size, value);
  } else if (port !== DELAY_PORT) {
    const hint = decode(value, size)[0] ? ': the value comes first, and the port second' : '';
    warn_slowpath_fmt(true, 'no device takes a write of size %d at I/O port %#x%s', size, port, hint);
  }
}
EXPORT_SYMBOL(__port_write);

function reach(port: number, size: number): [Model | undefined, number] {
  spend(ACCESS_COST);
  interrupt_point();
  return decode(port, size);
}

function decode(port: number, size: number): [model: Model | undefined, offset: number] {
  for (const [{ ports }, model] of models) {
    if (ports && port >= ports.start && port + size <= ports.start + ports.size) return [model, port - ports.start];
  }
  return [undefined, 0];
}

publish('/proc/ioports', { show: () => list_regions(IORESOURCE_IO, []) });
