// The kernel's name and release. Builds are reproducible, so there is no date, user or host among them.
import type { UtsName } from '../../formats/boot-protocol';
import { modinfoValue } from '../../formats/modinfo';
import { releaseOf } from '../../formats/vermagic';
import { host } from '../core/host.h';

export function utsname(): UtsName {
  return {
    sysname: 'Linux',
    nodename: 'tkemu',
    release: releaseOf(modinfoValue(host.vmlinux.modinfo, 'vermagic') ?? ''),
    version: `#1 SMP ${CONFIG_PREEMPT_RT ? 'PREEMPT_RT' : 'PREEMPT'}`,
    machine: 'typescript',
  };
}

export function linux_banner(): string {
  const { sysname, release, version } = utsname();
  return `${sysname} version ${release} (tkbuild) ${version}`;
}
