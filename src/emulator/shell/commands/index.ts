import { depmod } from '../../kmod/depmod.ts';
import { insmod } from '../../kmod/insmod.ts';
import { lsmod } from '../../kmod/lsmod.ts';
import { modinfo } from '../../kmod/modinfo.ts';
import { modprobe } from '../../kmod/modprobe.ts';
import { rmmod } from '../../kmod/rmmod.ts';
import type { Command } from '../command.ts';
import { hexdump, whatis } from './addresses.ts';
import { awk } from './awk.ts';
import { cd, command, exec, fail, help, pwd, succeed } from './builtins.ts';
import { cat, tee, zcat } from './cat.ts';
import { cut } from './cut.ts';
import { dd } from './dd.ts';
import { dmesg } from './dmesg.ts';
import { dtoverlay } from './dtoverlay.ts';
import { echo, seq } from './echo.ts';
import { evtest } from './evtest.ts';
import { evaluate, exit, leaveFunction, leaveLoop, nextRound, sh, source, trap } from './flow.ts';
import { free } from './free.ts';
import { gpio } from './gpio.ts';
import { grep } from './grep.ts';
import { head, tail } from './head-tail.ts';
import { i2cdetect, i2cdump, i2cget, i2cset } from './i2c-tools.ts';
import { ioctl } from './ioctl.ts';
import { jobs, kill, pidof, wait } from './job-control.ts';
import { key } from './key.ts';
import { ls } from './ls.ts';
import { lspci } from './lspci.ts';
import { mount, umount } from './mount.ts';
import { ln, mkdir, mknod, rm } from './nodes.ts';
import { chgrp, chmod, chown } from './owners.ts';
import { basename, dirname } from './path-names.ts';
import { pci } from './pci.ts';
import { percpumap } from './percpumap.ts';
import { poll } from './poll.ts';
import { printf } from './printf.ts';
import { read } from './read.ts';
import { slabmap } from './slabmap.ts';
import { slabtop } from './slabtop.ts';
import { id, su, sudo, whoami } from './su.ts';
import { syscall } from './syscall.ts';
import { irq, ps, sleep, taskset } from './tasks.ts';
import { bracket, test } from './test.ts';
import { uname } from './uname.ts';
import { exportNames, local, set, shift, unset } from './variables.ts';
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
  pidof,
  sleep,
  taskset,
  irq,

  pci,
  lspci,
  dtoverlay,
  gpio,
  key,
  evtest,
  i2cdetect,
  i2cget,
  i2cset,
  i2cdump,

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
  poll,
  syscall,
  grep,
  head,
  tail,
  wc,
  seq,
  printf,
  tee,
  cut,
  awk,
  basename,
  dirname,

  test,
  '[': bracket,
  read,
  set,
  shift,
  local,
  export: exportNames,
  unset,
  break: leaveLoop,
  continue: nextRound,
  return: leaveFunction,
  trap,

  mknod,
  rm,
  ln,
  mkdir,
  mount,
  umount,
  chmod,
  chown,
  chgrp,
  su,
  sudo,
  id,
  whoami,

  cd,
  pwd,
  exec,
  jobs,
  wait,
  kill,
  source,
  '.': source,
  sh,
  eval: evaluate,
  command,
  true: succeed,
  false: fail,
  help,
  exit,
};
