// Platform devices: their names, their place under /sys/devices/platform, and their interrupts.
import { dev_name } from 'linux/dev_printk';
import type { device } from 'linux/device_types';
import { EINVAL, ENXIO } from 'linux/errno';
import { EXPORT_SYMBOL_GPL } from 'linux/export';
import { IORESOURCE_IRQ } from 'linux/ioport_types';
import type { ModuleOwner } from 'linux/module_owner';
import { should_fail_call } from '../../core/fail-call';
import { sync_hooks } from '../../core/hooks';
import { might_sleep } from '../../sched/might-sleep';
import { claim, unclaim } from '../base/claims';
import { __device_add, __device_initialize, add_root_device } from '../base/device';
import { buses } from '../base/registry';
import { __of_irq_get } from '../of/resources';
import { platform_bus_type, type platform_device, platform_devices } from './bus';

const [DEVID_NONE, DEVID_AUTO] = [-1, -2];

const platform_bus: device = { init_name: 'platform' };

export function __platform_device_alloc(owner: ModuleOwner | null, name: string, id: number): platform_device | null {
  might_sleep();
  if (CONFIG_FAULT_INJECTION && should_fail_call('platform_device_alloc')) return null;
  const dev: device = { init_name: name, release: () => unclaim(dev) };
  // The report says all that there is to say of its reference.
  const forget = (): unknown => CONFIG_CHECK_SYNC && sync_hooks.recounted?.('device', dev, 0);
  claim(owner, `platform device ${name} allocated`, 'platform_device_put()', forget, dev);
  __device_initialize(owner, dev);
  return { name, id, dev };
}
EXPORT_SYMBOL_GPL(__platform_device_alloc);

export function __platform_device_add(owner: ModuleOwner | null, pdev: platform_device): Promise<number> {
  const { name, id = 0 } = pdev;
  put_on_bus(pdev, id === DEVID_NONE ? name : id === DEVID_AUTO ? `${name}.${free_auto_id()}.auto` : `${name}.${id}`);
  return __device_add(owner, pdev.dev, 'platform_device_add', 'platform_device_unregister()');
}
EXPORT_SYMBOL_GPL(__platform_device_add);

export function put_on_bus(pdev: platform_device, name: string): void {
  const { dev } = pdev;
  platform_devices.set(dev, pdev);
  dev.init_name = name;
  dev.bus = platform_bus_type;
  dev.parent ??= add_root_device(platform_bus);
}

function free_auto_id(): number {
  const names = [...(buses.get(platform_bus_type)?.devices ?? [])].map(({ dev }) => dev_name(dev));
  let id = 0;
  while (names.some((name) => name.endsWith(`.${id}.auto`))) id++;
  return id;
}

export function __platform_get_irq(pdev: platform_device, index: number): number {
  if (CONFIG_FAULT_INJECTION && should_fail_call('platform_get_irq')) return -EINVAL;
  const irq = CONFIG_OF && pdev.dev.of_node ? __of_irq_get(pdev.dev.of_node, index) : -ENXIO;
  if (irq !== -ENXIO) return irq;
  return pdev.resource?.filter(({ flags }) => flags & IORESOURCE_IRQ)[index]?.start ?? -ENXIO;
}
EXPORT_SYMBOL_GPL(__platform_get_irq);
