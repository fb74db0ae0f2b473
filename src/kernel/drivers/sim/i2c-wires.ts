// The two wires of I2C bus 1, on which each chip hears the messages for its address.
import { EIO, ENXIO } from 'linux/errno';
import { EXPORT_SYMBOL_NS_GPL } from 'linux/export';
import { sync_hooks } from '../../core/hooks';
import { type Model, models } from './model';

/** Those that have been spoken to since the last stop. */
const addressed = new Set<Model>();

/** Sends the bytes, or fills them. Returns 0, `-ENXIO` if the address is not acknowledged, or `-EIO` if a byte is not. */
export function __sim_i2c_message(address: number, is_read: boolean, bytes: Uint8Array): number {
  const model = [...models.values()].find(({ device }) => device.i2c_address === address);
  if (!model || model.suffers('dead')) return -ENXIO;
  if (CONFIG_CHECK_SYNC) sync_hooks.released?.(model.written);
  addressed.add(model);
  return model.run((chip) => {
    if (chip.i2c_start?.(is_read) === false) return -ENXIO;
    if (!is_read) return bytes.every((byte) => chip.i2c_write?.(byte)) ? 0 : -EIO;
    for (const index of bytes.keys()) bytes[index] = chip.i2c_read?.() ?? 0xff;
    if (bytes.length > 0 && model.suffers('corrupt')) bytes[0] ^= 1;
    return 0;
  }, -EIO);
}
EXPORT_SYMBOL_NS_GPL(__sim_i2c_message, 'DRIVER_CORE');

export function __sim_i2c_stop(): void {
  for (const model of addressed) model.run((chip) => chip.i2c_stop?.(), undefined);
  addressed.clear();
}
EXPORT_SYMBOL_NS_GPL(__sim_i2c_stop, 'DRIVER_CORE');
