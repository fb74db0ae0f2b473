// The node in /dev of a device of a class. Its class may choose its path and its mode, as devtmpfs and udev let it.
import type { device } from 'linux/device_types';
import { MAJOR, MINOR } from 'linux/kdev_t';
import type { ModuleOwner } from 'linux/module_owner';
import { chrdev_node } from '../../fs/cdev';
import { is_valid_name } from '../../fs/dcache';
import { components, kernel_directory, lookup } from '../../fs/namei';
import { type Class, devices, type Membership, members_of, type_of } from './registry';

export function membership_of(dev: device, name: string, cls: Class): Membership {
  const devt = dev.devt ?? 0;
  const mode = { value: 0 };
  const devname =
    (devt && (type_of(dev).devnode?.(dev, mode) || cls.type.devnode?.(dev, mode))) || name.replaceAll('!', '/');
  const env = { envp: [] as string[] };
  if (devt) {
    cls.type.dev_uevent?.(dev, env);
    type_of(dev).uevent?.(dev, env);
  }
  const asked = env.envp.find((line) => line.startsWith('DEVMODE='))?.slice('DEVMODE='.length);
  return { class: cls, devt, devname, devmode: (asked ? Number.parseInt(asked, 8) : mode.value) & 0o777 };
}

/** Why the device cannot join its class, if it cannot. */
export function clash_in_class(name: string, { class: cls, devt, devname }: Membership): string | undefined {
  if (members_of(cls.type).some((other) => other.name === name)) return 'its class has a device of that name';
  if (!devt) return undefined;
  const names = devname.split('/');
  if (!names.every(is_valid_name)) return `/dev/${devname} is not a valid path`;
  for (let depth = 1; depth <= names.length; depth++) {
    const path = `/dev/${names.slice(0, depth).join('/')}`;
    const entry = lookup(path);
    if (typeof entry !== 'number' && (depth === names.length ? !entry.is_users : !entry.is_directory))
      return `${path} exists`;
  }
  const rival = [...devices.values()].find(({ membership, dead }) => membership?.devt === devt && !dead);
  return rival && `'${rival.name}' has the number ${MAJOR(devt)}:${MINOR(devt)}`;
}

export function add_node(membership: Membership, owner: ModuleOwner | null): void {
  const { devt, devname, devmode } = membership;
  if (!devt) return;
  const names = components(devname);
  const name = names.pop() as string;
  const contents = { ...chrdev_node(devt), ...(devmode && { mode: devmode }) };
  membership.node = kernel_directory(`/dev/${names.join('/')}`).add(name, contents, owner);
}

/** The directories that were made for it go too, once they are empty. */
export function remove_node(membership: Membership | undefined): void {
  const node = membership?.node;
  node?.remove();
  for (let above = node?.parent; above && above.path !== '/dev' && above.children.size === 0; above = above.parent)
    above.remove();
}
