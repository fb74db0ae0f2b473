import { atomic_inc_return, atomic_read, atomic_t } from 'linux/atomic';
import { ATTRIBUTE_GROUPS, DEVICE_ATTR_RO, dev_err_probe, dev_get_drvdata, devm_kzalloc } from 'linux/device';
import { IS_ERR, PTR_ERR } from 'linux/err';
import { ENODEV, ENOMEM } from 'linux/errno';
import {
  devm_gpiod_get,
  GPIOD_IN,
  GPIOD_OUT_LOW,
  type gpio_desc,
  gpiod_set_value,
  gpiod_to_irq,
} from 'linux/gpio/consumer';
import { devm_request_irq, IRQ_HANDLED, IRQF_TRIGGER_RISING, type irqreturn_t } from 'linux/interrupt';
import { MODULE_DESCRIPTION, MODULE_DEVICE_TABLE, MODULE_LICENSE } from 'linux/module';
import { module_platform_driver, type platform_device, platform_set_drvdata } from 'linux/platform_device';
import { device_property_read_u32 } from 'linux/property';
import { GFP_KERNEL } from 'linux/slab';
import { sysfs_emit } from 'linux/sysfs';
import { type Ptr, sizeof } from 'linux/types';

interface turnstile {
  capacity: number;
  lamp: gpio_desc;
  /** The interrupt changes it while sysfs reads it. */
  visitors: Ptr<typeof atomic_t>;
}

function turnstile_interrupt(_irq: number, gate: turnstile): irqreturn_t {
  // begin solution: count the visitor, and see to the lamp.
  if (atomic_inc_return(gate.visitors) >= gate.capacity) gpiod_set_value(gate.lamp, 1);
  // end solution
  return IRQ_HANDLED;
}

function turnstile_probe(pdev: platform_device): number {
  const { dev } = pdev;
  const visitors = devm_kzalloc(dev, sizeof(atomic_t), GFP_KERNEL);
  if (!visitors) return -ENOMEM;

  // begin solution: make a turnstile, keep it with platform_set_drvdata, and pass it to devm_request_irq.
  const capacity = { value: 0 };
  const error = device_property_read_u32(dev, 'capacity', capacity);
  if (error) return dev_err_probe(dev, error, 'it has no capacity\n');
  const lamp = devm_gpiod_get(dev, 'lamp', GPIOD_OUT_LOW);
  if (IS_ERR(lamp)) return PTR_ERR(lamp);
  const sensor = devm_gpiod_get(dev, 'sensor', GPIOD_IN);
  if (IS_ERR(sensor)) return PTR_ERR(sensor);
  const irq = gpiod_to_irq(sensor);
  if (irq < 0) return irq;

  const gate: turnstile = { capacity: capacity.value, lamp, visitors };
  platform_set_drvdata(pdev, gate);
  return devm_request_irq(dev, irq, turnstile_interrupt, IRQF_TRIGGER_RISING, KBUILD_MODNAME, gate);
  // end solution: return -ENODEV;
}

const visitors_attribute = DEVICE_ATTR_RO('visitors', (dev, _attr, buffer) =>
  sysfs_emit(buffer, '%d\n', atomic_read(dev_get_drvdata<turnstile>(dev).visitors)),
);

const turnstile_ids = [{ compatible: 'labs,turnstile' }, {}];
MODULE_DEVICE_TABLE('of', turnstile_ids);

module_platform_driver({
  probe: turnstile_probe,
  driver: { name: KBUILD_MODNAME, of_match_table: turnstile_ids, dev_groups: ATTRIBUTE_GROUPS([visitors_attribute]) },
});

MODULE_DESCRIPTION('Counts visitors, and lights a lamp when there are enough');
MODULE_LICENSE('GPL');
