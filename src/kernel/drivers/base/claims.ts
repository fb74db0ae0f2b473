// What a module has taken from a bus and must give back: a GPIO line, a range of ports, a DMA mapping. Whatever is still
// claimed when the module goes is reported, and taken away.
import type { ModuleOwner } from 'linux/module_owner';
import { report_leftover } from '../../core/module-notifier';
import { call_site_save, type StackTrace } from '../../core/stacktrace';

interface Claim {
  readonly owner: ModuleOwner | null;
  readonly site: StackTrace | null;
  readonly what: string | (() => string);
  readonly fix: string;
  revoke(): void;
}

const claims = new Map<object, Claim>();

/** `what` and `fix` are as for `report_leftover`. `revoke` may not sleep. Returns the key for `unclaim`. */
export function claim(
  owner: ModuleOwner | null,
  what: Claim['what'],
  fix: string,
  revoke: () => void,
  key: object = {},
  site: StackTrace | null = call_site_save(claim),
): object {
  claims.set(key, { owner, site, what, fix, revoke });
  return key;
}

/** Returns whether it was claimed. */
export function unclaim(key: object): boolean {
  return claims.delete(key);
}

/** Later claims stand on earlier ones, so they go first. */
export function revoke_claims(module: ModuleOwner): void {
  for (const [key, { owner, site, what, fix, revoke }] of [...claims].reverse()) {
    if (owner !== module || !claims.has(key)) continue;
    report_leftover(module, typeof what === 'string' ? what : what(), site, fix);
    revoke();
    claims.delete(key);
  }
}
