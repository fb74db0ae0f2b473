// A PCI driver that recovers from errors. Its card computes factorials, and interrupts when it has one. All that the
// probe sets up is managed, so there is no error path and no remove.
//
//   pci add 1234:11e8    # loads this module, by its alias
//   cd /sys/bus/pci/devices/0000:00:01.0
//   echo 10 > factorial; cat factorial
//   pci error 00:01.0; echo 5 > factorial; cat factorial
import {
  complete,
  completion,
  init_completion,
  reinit_completion,
  wait_for_completion_timeout,
} from 'linux/completion';
import {
  ATTRIBUTE_GROUPS,
  DEVICE_ATTR_RW,
  dev_err_probe,
  dev_get_drvdata,
  type device,
  type device_attribute,
  devm_kzalloc,
} from 'linux/device';
import { IS_ERR, PTR_ERR } from 'linux/err';
import { EIO, ENOMEM } from 'linux/errno';
import { devm_request_irq, IRQ_HANDLED, IRQ_NONE, IRQF_SHARED, type irqreturn_t } from 'linux/interrupt';
import { readl, writel } from 'linux/io';
import { msecs_to_jiffies } from 'linux/jiffies';
import { kstrtouint } from 'linux/kstrtox';
import { MODULE_DESCRIPTION, MODULE_DEVICE_TABLE, MODULE_LICENSE } from 'linux/module';
import { mutex, mutex_init, mutex_lock, mutex_unlock } from 'linux/mutex';
import {
  module_pci_driver,
  PCI_DEVICE,
  PCI_ERS_RESULT_CAN_RECOVER,
  PCI_ERS_RESULT_DISCONNECT,
  PCI_ERS_RESULT_NEED_RESET,
  PCI_ERS_RESULT_RECOVERED,
  PCI_POSSIBLE_ERROR,
  pci_channel_io_frozen,
  pci_channel_io_perm_failure,
  type pci_channel_state_t,
  type pci_dev,
  type pci_ers_result_t,
  pci_get_drvdata,
  pci_restore_state,
  pci_save_state,
  pci_set_drvdata,
  pcim_enable_device,
  pcim_iomap_region,
} from 'linux/pci';
import { GFP_KERNEL } from 'linux/slab';
import { sysfs_emit } from 'linux/sysfs';
import { bool, type Ptr, ptr, sizeof, struct, u32 } from 'linux/types';

const EDU_LIVENESS = 0x04;
const EDU_FACTORIAL = 0x08;
const EDU_STATUS = 0x20;
const EDU_STATUS_IRQ_WHEN_DONE = 0x80;
const EDU_IRQ_STATUS = 0x24;
const EDU_IRQ_ACK = 0x64;

/** `lock` is held for as long as the card is computing, and guards `stopped` and `result`. */
const edu = struct('edu', { regs: ptr, lock: mutex, done: completion, stopped: bool, result: u32 });

function edu_interrupt(_irq: number, address: Ptr<typeof edu>): irqreturn_t {
  const { regs, done } = edu.at(address);
  const causes = readl(regs + EDU_IRQ_STATUS);
  // The line is shared, and a card that is cut off reads as all ones.
  if (causes === 0 || PCI_POSSIBLE_ERROR(causes)) return IRQ_NONE;
  writel(causes, regs + EDU_IRQ_ACK);
  complete(done);
  return IRQ_HANDLED;
}

async function edu_compute(address: Ptr<typeof edu>, n: number): Promise<number> {
  const card = edu.at(address);
  if (card.stopped) return -EIO;
  reinit_completion(card.done);
  writel(n, card.regs + EDU_FACTORIAL);
  // A card can fail at any moment, so no wait for one is without a timeout.
  if (!(await wait_for_completion_timeout(card.done, msecs_to_jiffies(100)))) return -EIO;
  const result = readl(card.regs + EDU_FACTORIAL);
  if (PCI_POSSIBLE_ERROR(result)) return -EIO;
  card.result = result;
  return 0;
}

async function factorial_store(dev: device, _attr: device_attribute, buffer: Ptr, count: number): Promise<number> {
  const address = dev_get_drvdata(dev);
  const n = { value: 0 };
  let error = kstrtouint(buffer, 0, n);
  if (error) return error;
  await mutex_lock(edu.at(address).lock);
  error = await edu_compute(address, n.value);
  mutex_unlock(edu.at(address).lock);
  return error || count;
}

function factorial_show(dev: device, _attr: device_attribute, buffer: Ptr): number {
  return sysfs_emit(buffer, '%u\n', edu.at(dev_get_drvdata(dev)).result);
}

/** Sets the card up, and returns whether it answers. The probe and the recovery share it. */
function edu_start(pdev: pci_dev): boolean {
  const { regs } = edu.at(pci_get_drvdata(pdev));
  writel(readl(regs + EDU_IRQ_STATUS), regs + EDU_IRQ_ACK);
  writel(EDU_STATUS_IRQ_WHEN_DONE, regs + EDU_STATUS);
  writel(0x0000ffff, regs + EDU_LIVENESS);
  return readl(regs + EDU_LIVENESS) === 0xffff0000;
}

function edu_probe(pdev: pci_dev): number {
  const address = devm_kzalloc(pdev.dev, sizeof(edu), GFP_KERNEL);
  if (!address) return -ENOMEM;
  const card = edu.at(address);
  mutex_init(card.lock);
  init_completion(card.done);
  pci_set_drvdata(pdev, address);

  const error = pcim_enable_device(pdev);
  if (error) return error;
  const regs = pcim_iomap_region(pdev, 0, KBUILD_MODNAME);
  if (IS_ERR(regs)) return PTR_ERR(regs);
  card.regs = regs;
  pci_save_state(pdev);
  if (!edu_start(pdev)) return dev_err_probe(pdev.dev, -EIO, 'the card does not answer\n');

  // The handler comes last, so that it is the first to go: it uses all the rest.
  return devm_request_irq(pdev.dev, pdev.irq, edu_interrupt, IRQF_SHARED, KBUILD_MODNAME, address);
}

/** Taking the lock waits for the computation that is under way. */
async function edu_set_stopped(pdev: pci_dev, stopped: boolean): Promise<void> {
  const card = edu.at(pci_get_drvdata(pdev));
  await mutex_lock(card.lock);
  card.stopped = stopped;
  mutex_unlock(card.lock);
}

async function edu_error_detected(pdev: pci_dev, state: pci_channel_state_t): Promise<pci_ers_result_t> {
  await edu_set_stopped(pdev, true);
  if (state === pci_channel_io_perm_failure) return PCI_ERS_RESULT_DISCONNECT;
  return state === pci_channel_io_frozen ? PCI_ERS_RESULT_NEED_RESET : PCI_ERS_RESULT_CAN_RECOVER;
}

function edu_mmio_enabled(pdev: pci_dev): pci_ers_result_t {
  return edu_start(pdev) ? PCI_ERS_RESULT_RECOVERED : PCI_ERS_RESULT_NEED_RESET;
}

function edu_slot_reset(pdev: pci_dev): pci_ers_result_t {
  pci_restore_state(pdev);
  return edu_start(pdev) ? PCI_ERS_RESULT_RECOVERED : PCI_ERS_RESULT_DISCONNECT;
}

const edu_ids = [PCI_DEVICE(0x1234, 0x11e8)];
MODULE_DEVICE_TABLE('pci', edu_ids);

module_pci_driver({
  name: KBUILD_MODNAME,
  id_table: edu_ids,
  probe: edu_probe,
  dev_groups: ATTRIBUTE_GROUPS([DEVICE_ATTR_RW('factorial', factorial_show, factorial_store)]),
  err_handler: {
    error_detected: edu_error_detected,
    mmio_enabled: edu_mmio_enabled,
    slot_reset: edu_slot_reset,
    resume: (pdev) => edu_set_stopped(pdev, false),
  },
});

MODULE_DESCRIPTION('A PCI driver that recovers from errors');
MODULE_LICENSE('GPL');
