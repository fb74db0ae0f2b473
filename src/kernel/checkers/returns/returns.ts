// Checks what callbacks return. An errno without its minus sign reads as success, or as a count of bytes. Where a
// positive result is allowed, only a `return` that spells out the errno gives it away.
import { IRQ_HANDLED, IRQ_NONE, IRQ_WAKE_THREAD } from 'linux/irqreturn';
import type { ModuleOwner } from 'linux/module_owner';
import { printk } from 'linux/printk';
import { warn_at } from '../../core/bug';
import { errname } from '../../core/errname';
import { type Contract, listen, sync_hooks } from '../../core/hooks';
import { first_time } from '../../core/once';
import { returned_from } from '../../core/returns';
import { type StackTrace, trace_of_place } from '../../core/stacktrace';

const ALLOWED: Record<Contract, string> = {
  status: '0 or a negative errno',
  amount: 'its result or a negative errno',
  irqreturn: 'IRQ_HANDLED, IRQ_NONE or IRQ_WAKE_THREAD',
};

listen(sync_hooks, { answered: check_result });

function check_result(
  callback: string,
  contract: Contract,
  result: unknown,
  owner: ModuleOwner | null,
  site: StackTrace | null,
): boolean {
  if (!owner || (contract === 'irqreturn' ? is_irqreturn(result) : Number(result) <= 0)) return false;
  const [where, spelling] = returned_from(result)?.split('\t') ?? [];
  const is_spelt = spelling !== undefined && typeof result === 'number' && spelling === errname(result);
  if (contract !== 'irqreturn' && result !== undefined) {
    if (typeof result !== 'number' || (contract === 'amount' && !is_spelt)) return false;
  }
  if (!first_time(`result of ${callback} ${where} [${owner.name}]`)) return true;

  const errno = contract !== 'irqreturn' && typeof result === 'number' ? errname(result) : null;
  const what = result === undefined ? 'nothing' : is_spelt ? `the positive errno ${errno}` : String(result);
  warn_at(where ? trace_of_place(where, owner.name) : site, `${callback} returned ${what}`, () => {
    printk('Make it return %s%s.\n', ALLOWED[contract], errno ? `: if ${result} is an error, write -${errno}` : '');
  });
  return true;
}

function is_irqreturn(result: unknown): boolean {
  return (
    result === IRQ_NONE ||
    result === IRQ_HANDLED ||
    result === IRQ_WAKE_THREAD ||
    result === (IRQ_HANDLED | IRQ_WAKE_THREAD)
  );
}
