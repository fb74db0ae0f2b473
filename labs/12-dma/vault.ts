import { PAGE_SIZE } from 'asm/page';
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
  dev_get_drvdata,
  type device,
  type device_attribute,
  devm_kzalloc,
} from 'linux/device';
import {
  DMA_BIT_MASK,
  DMA_FROM_DEVICE,
  DMA_TO_DEVICE,
  dma_map_single,
  dma_mapping_error,
  dma_set_mask_and_coherent,
  dma_unmap_single,
} from 'linux/dma-mapping';
import { IS_ERR, PTR_ERR } from 'linux/err';
import { ENOMEM, ENOSYS, ETIMEDOUT } from 'linux/errno';
import { devm_request_irq, IRQ_HANDLED, IRQ_NONE, IRQF_SHARED, type irqreturn_t } from 'linux/interrupt';
import { readl, writel } from 'linux/io';
import { msecs_to_jiffies } from 'linux/jiffies';
import { MODULE_DESCRIPTION, MODULE_DEVICE_TABLE, MODULE_LICENSE } from 'linux/module';
import { mutex, mutex_init, mutex_lock, mutex_unlock } from 'linux/mutex';
import {
  module_pci_driver,
  PCI_DEVICE,
  type pci_dev,
  pci_set_drvdata,
  pci_set_master,
  pcim_enable_device,
  pcim_iomap_region,
} from 'linux/pci';
import { GFP_KERNEL, kfree, kmalloc } from 'linux/slab';
import { kmemdup, memcpy } from 'linux/string';
import { type Ptr, ptr, sizeof, struct, u32 } from 'linux/types';

const IRQ_STATUS = 0x24;
const IRQ_ACK = 0x64;
const DMA_SOURCE = 0x80;
const DMA_DESTINATION = 0x88;
const DMA_COUNT = 0x90;
const DMA_COMMAND = 0x98;

const DMA_RUN = 0x1;
const DMA_TO_MEMORY = 0x2;
const DMA_IRQ = 0x4;
const CARD_BUFFER = 0x40000;

/** The card does one transfer at a time. `lock` sees to that, and guards `length`. */
const vault = struct('vault', { regs: ptr, lock: mutex, done: completion, length: u32 });

function vault_interrupt(_irq: number, address: Ptr<typeof vault>): irqreturn_t {
  // begin solution: if this card is interrupting, acknowledge it and wake the waiter.
  const { regs, done } = vault.at(address);
  const causes = readl(regs + IRQ_STATUS);
  if (causes === 0) return IRQ_NONE;
  writel(causes, regs + IRQ_ACK);
  complete(done);
  return IRQ_HANDLED;
  // end solution: return IRQ_NONE;
}

/** Copies between a buffer from kmalloc and the card. The caller holds the lock. Returns 0 or a negative errno. */
async function vault_transfer(dev: device, buffer: Ptr, size: number, to_card: boolean): Promise<number> {
  const { regs, done } = vault.at(dev_get_drvdata(dev));
  // begin solution: map, start, wait and unmap.
  const direction = to_card ? DMA_TO_DEVICE : DMA_FROM_DEVICE;
  const handle = dma_map_single(dev, buffer, size, direction);
  if (dma_mapping_error(dev, handle)) return -ENOMEM;

  reinit_completion(done);
  writel(to_card ? handle : CARD_BUFFER, regs + DMA_SOURCE);
  writel(to_card ? CARD_BUFFER : handle, regs + DMA_DESTINATION);
  writel(size, regs + DMA_COUNT);
  writel(DMA_RUN | DMA_IRQ | (to_card ? 0 : DMA_TO_MEMORY), regs + DMA_COMMAND);
  const time_left = await wait_for_completion_timeout(done, msecs_to_jiffies(100));
  dma_unmap_single(dev, handle, size, direction);
  return time_left ? 0 : -ETIMEDOUT;
  // end solution: return -ENOSYS;
}

async function contents_store(dev: device, _attr: device_attribute, text: Ptr, count: number): Promise<number> {
  const card = vault.at(dev_get_drvdata(dev));
  const buffer = kmemdup(text, count, GFP_KERNEL);
  if (!buffer) return -ENOMEM;
  await mutex_lock(card.lock);
  const error = await vault_transfer(dev, buffer, count, true);
  card.length = error ? 0 : count;
  mutex_unlock(card.lock);
  kfree(buffer);
  return error || count;
}

async function contents_show(dev: device, _attr: device_attribute, page: Ptr): Promise<number> {
  const card = vault.at(dev_get_drvdata(dev));
  await mutex_lock(card.lock);
  // A show must leave the last byte of its page alone.
  const length = Math.min(card.length, PAGE_SIZE - 1);
  const buffer = kmalloc(length, GFP_KERNEL);
  let error = buffer ? 0 : -ENOMEM;
  if (!error && length > 0) error = await vault_transfer(dev, buffer, length, false);
  mutex_unlock(card.lock);
  if (!error && length > 0) memcpy(page, buffer, length);
  kfree(buffer);
  return error || length;
}

function vault_probe(pdev: pci_dev): number {
  const address = devm_kzalloc(pdev.dev, sizeof(vault), GFP_KERNEL);
  if (!address) return -ENOMEM;
  const card = vault.at(address);
  mutex_init(card.lock);
  init_completion(card.done);
  pci_set_drvdata(pdev, address);

  let error = pcim_enable_device(pdev);
  if (error) return error;
  const regs = pcim_iomap_region(pdev, 0, KBUILD_MODNAME);
  if (IS_ERR(regs)) return PTR_ERR(regs);
  card.regs = regs;

  // begin solution: set the DMA mask, and make the card a bus master.
  error = dma_set_mask_and_coherent(pdev.dev, DMA_BIT_MASK(28));
  if (error) return error;
  pci_set_master(pdev);
  // end solution
  return devm_request_irq(pdev.dev, pdev.irq, vault_interrupt, IRQF_SHARED, KBUILD_MODNAME, address);
}

const vault_ids = [PCI_DEVICE(0x1234, 0x11e8)];
MODULE_DEVICE_TABLE('pci', vault_ids);

module_pci_driver({
  name: KBUILD_MODNAME,
  id_table: vault_ids,
  probe: vault_probe,
  dev_groups: ATTRIBUTE_GROUPS([DEVICE_ATTR_RW('contents', contents_show, contents_store)]),
});

MODULE_DESCRIPTION("Keeps a text in the edu card's memory");
MODULE_LICENSE('GPL');
