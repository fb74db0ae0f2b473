import { EINVAL, ENODEV, ENOMEM } from 'linux/errno';
import { type file, simple_read_from_buffer } from 'linux/fs';
import { MISC_DYNAMIC_MINOR, misc_deregister, misc_register, type miscdevice } from 'linux/miscdevice';
import {
  __GFP_ZERO,
  __get_free_pages,
  free_pages,
  GFP_KERNEL,
  PAGE_SHIFT,
  PAGE_SIZE,
  remap_pfn_range,
  virt_to_phys,
  type vm_area_struct,
  vma_pages,
} from 'linux/mm';
import { MODULE_DESCRIPTION, MODULE_LICENSE, module_exit, module_init, THIS_MODULE } from 'linux/module';
import { NULL, type Ptr } from 'linux/types';

/** The page allocator gives 2 ** order pages. */
const ORDER = 1;
const PAGES = 2 ** ORDER;

let canvas: Ptr = NULL;

function easel_mmap(_file: file, vma: vm_area_struct): number {
  // begin solution: check the region, and map the pages that it asks for.
  if (vma.vm_pgoff + vma_pages(vma) > PAGES) return -EINVAL;
  const frame = (virt_to_phys(canvas) >> PAGE_SHIFT) + vma.vm_pgoff;
  return remap_pfn_range(vma, vma.vm_start, frame, vma.vm_end - vma.vm_start, vma.vm_page_prot);
  // end solution: return -ENODEV;
}

const device: miscdevice = {
  minor: MISC_DYNAMIC_MINOR,
  name: 'easel',
  fops: {
    owner: THIS_MODULE,
    mmap: easel_mmap,
    read: (_file, to, count, ppos) => simple_read_from_buffer(to, count, ppos, canvas, PAGES * PAGE_SIZE),
  },
};

function easel_init(): number {
  // begin solution: allocate the canvas, and then register the device.
  canvas = __get_free_pages(GFP_KERNEL | __GFP_ZERO, ORDER);
  if (!canvas) return -ENOMEM;
  const error = misc_register(device);
  if (error) free_pages(canvas, ORDER);
  return error;
  // end solution: return -ENODEV;
}

function easel_exit(): void {
  misc_deregister(device);
  // begin solution: free the canvas.
  free_pages(canvas, ORDER);
  // end solution
}

module_init(easel_init);
module_exit(easel_exit);

MODULE_DESCRIPTION('Two pages that programs can map');
MODULE_LICENSE('GPL');
