import { depmod } from '../../kmod/depmod.ts';
import { insmod } from '../../kmod/insmod.ts';
import { lsmod } from '../../kmod/lsmod.ts';
import { modinfo } from '../../kmod/modinfo.ts';
import { modprobe } from '../../kmod/modprobe.ts';
import { rmmod } from '../../kmod/rmmod.ts';
import type { Command } from '../command.ts';
import { hexdump, whatis } from './addresses.ts';
import { cd, exec, exit, fail, help, kill, pwd, source, succeed, wait } from './builtins.ts';
import { cat, zcat } from './cat.ts';
import { dd } from './dd.ts';
import { dmesg } from './dmesg.ts';
import { echo, seq } from './echo.ts';
import { free } from './free.ts';
import { grep } from './grep.ts';
import { head, tail } from './head-tail.ts';
import { ioctl } from './ioctl.ts';
import { ls } from './ls.ts';
import { lspci } from './lspci.ts';
import { ln, mkdir, mknod, rm } from './nodes.ts';
import { chgrp, chmod, chown } from './owners.ts';
import { pci } from './pci.ts';
import { percpumap } from './percpumap.ts';
import { slabmap } from './slabmap.ts';
import { slabtop } from './slabtop.ts';
import { irq, ps, sleep, taskset } from './tasks.ts';
import { uname } from './uname.ts';
import { wc } from './wc.ts';

/** In the order in which `help` lists them. */
export const commands: Readonly<Record<string, Command>> = {
  insmod,
  rmmod,
  modprobe,
  lsmod,
  modinfo,
  depmod,

  dmesg,
  uname,
  ps,
  sleep,
  taskset,
  irq,

  pci,
  lspci,

  free,
  slabtop,
  slabmap,
  percpumap,
  whatis,
  hexdump,

  ls,
  cat,
  zcat,
  echo,
  dd,
  ioctl,
  grep,
  head,
  tail,
  wc,
  seq,

  mknod,
  rm,
  ln,
  mkdir,
  chmod,
  chown,
  chgrp,

  cd,
  pwd,
  exec,
  wait,
  kill,
  source,
  true: succeed,
  false: fail,
  help,
  exit,
};
