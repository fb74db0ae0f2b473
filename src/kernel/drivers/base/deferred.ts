// Deferred probes. A driver that lacks something which another driver will provide returns -EPROBE_DEFER. Nobody knows
// what it waits for, so every such device is tried again whenever any device has been bound.
import { dev_dbg, dev_err } from 'linux/dev_printk';
import type { device } from 'linux/device_types';
import { EPROBE_DEFER } from 'linux/errno';
import { EXPORT_SYMBOL_GPL } from 'linux/export';
import { publish } from 'linux/publish';
import { sprintf } from '../../core/vsprintf';
import { run_in_background } from './callback';
import type { Device } from './registry';

type Retry = () => Promise<unknown>;

const waiting = new Map<Device, Retry>();
const reasons = new WeakMap<device, string>();

export function defer_probe(device: Device, retry: Retry): void {
  dev_dbg(device.dev, 'Added to deferred list\n');
  waiting.set(device, retry);
}

export function cancel_deferred_probe(device: Device): void {
  waiting.delete(device);
  reasons.delete(device.dev);
}

export function retry_deferred_probes(): void {
  if (waiting.size === 0) return;
  const retries = [...waiting.values()];
  waiting.clear();
  run_in_background('deferred_probe', async () => {
    for (const retry of retries) await retry();
  });
}

/**
 * Logs why a probe fails, and returns `error`. For `-EPROBE_DEFER` it logs only at debug level, and keeps the reason
 * for /sys/kernel/debug/devices_deferred.
 */
export function dev_err_probe(dev: device, error: number, format: string, ...args: unknown[]): number {
  const reason = sprintf(format, ...args);
  if (error === -EPROBE_DEFER) reasons.set(dev, `${dev.driver?.name}: ${reason.trimEnd()}`);
  (error === -EPROBE_DEFER ? dev_dbg : dev_err)(dev, 'error %pe: %s', error, reason);
  return error;
}
EXPORT_SYMBOL_GPL(dev_err_probe);

publish('/sys/kernel/debug/devices_deferred', {
  show: () => [...waiting.keys()].map(({ name, dev }) => `${name}\t${reasons.get(dev) ?? ''}\n`).join(''),
});
