// The machine's users and groups, and what needs a kernel that has them.
import type { User } from '../../formats/boot-protocol.ts';
import type { Machine } from '../machine/machine.ts';
import { CommandError } from './command-error.ts';

const USERS: Record<string, number> = { root: 0, user: 1000, nobody: 65534 };
const GROUPS: Record<string, number> = { root: 0, wheel: 10, staff: 50, user: 1000, nogroup: 65534 };
const HIGHEST_ID = 2 ** 32 - 2;

/** By name or number. Each is in the group of its own number, and `user` is in `wheel` and `staff` as well. */
export function userNamed(name: string): User {
  const uid = idOf(name, USERS, 'user');
  return { uid, gid: uid, groups: uid === USERS.user ? ['wheel', 'staff'].map(groupNamed) : [] };
}

export function groupNamed(name: string): number {
  return idOf(name, GROUPS, 'group');
}

export function userName(uid: number): string {
  return nameOf(uid, USERS);
}

export function groupName(gid: number): string {
  return nameOf(gid, GROUPS);
}

/** Fails on a kernel from before protocol 3, which would answer -ENOSYS, or run everything as root. */
export function requireKernelWith(feature: string, machine: Machine): void {
  if (machine.protocol >= 3) return;
  throw new CommandError(
    `this kernel was built by an older tkbuild, and has no ${feature}`,
    'build the kernel again with this tkbuild',
  );
}

function idOf(name: string, known: Record<string, number>, kind: string): number {
  if (Object.hasOwn(known, name)) return known[name] as number;
  if (/^#?\d+$/.test(name) && Number(name.replace('#', '')) <= HIGHEST_ID) return Number(name.replace('#', ''));
  throw new CommandError(`invalid ${kind}: '${name}'`, `give a number, or one of ${Object.keys(known).join(', ')}`);
}

function nameOf(id: number, known: Record<string, number>): string {
  return Object.keys(known).find((name) => known[name] === id) ?? String(id);
}
