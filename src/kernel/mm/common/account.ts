// __GFP_ACCOUNT. Linux charges such memory to the task's cgroup; here the bill goes to the module that asked.
import { publish } from 'linux/publish';
import { calling_module } from '../../core/call-site';
import { sprintf } from '../../core/vsprintf';

interface Account {
  bytes: number;
  peak: number;
}

const accounts = new Map<string, Account>();
const charges = new Map<number, { account: Account; size: number }>();

export function charge(address: number, size: number): void {
  const name = calling_module()?.name ?? 'kernel';
  const account = accounts.get(name) ?? { bytes: 0, peak: 0 };
  accounts.set(name, account);
  account.bytes += size;
  account.peak = Math.max(account.peak, account.bytes);
  charges.set(address, { account, size });
}

/** Does nothing for an allocation that was not charged. */
export function uncharge(address: number): void {
  const entry = charges.get(address);
  if (!entry) return;
  entry.account.bytes -= entry.size;
  charges.delete(address);
}

publish('/sys/kernel/debug/kmem_account', {
  show() {
    const rows = [...accounts].map(([name, { bytes, peak }]) => [name, `${bytes}`, `${peak}`]);
    return [['# module', 'bytes', 'peak'], ...rows].map((row) => sprintf('%-24s %12s %12s\n', ...row)).join('');
  },
});
