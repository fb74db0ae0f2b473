// Simulated hardware of your own: registers, ports, an I2C chip, or something wired to GPIO lines. Linux has no such header,
// since its devices are QEMU's. See docs/hardware.md.
import { this_module } from 'linux/module_owner';
import type { sim_device } from '../../drivers/sim/model';
import { __sim_device_register } from '../../drivers/sim/register';

export { sim_dma_read, sim_dma_write } from '../../drivers/dma/bus-master';
export { sim_gpio_drive } from '../../drivers/gpio/lines';
export { sim_after, sim_device_unregister, sim_raise_irq } from '../../drivers/sim/register';
export type { sim_device };

/** Plugs a device in. Returns 0, `-EINVAL`, or `-EBUSY` if its name or its address is taken. @must_check @sleeps */
export function sim_device_register(device: sim_device): number {
  return __sim_device_register(this_module(), device);
}
