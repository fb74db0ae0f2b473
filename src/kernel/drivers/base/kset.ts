// Kobjects of a module's own type, the sets that they belong to, and their uevents. There is no udev to hear one, so the
// latest are kept for /sys/kernel/debug/uevents.
import { EEXIST, EINVAL, ENOMEM } from 'linux/errno';
import { EXPORT_SYMBOL, EXPORT_SYMBOL_GPL } from 'linux/export';
import type { kobj_type, kobject, kset, kset_uevent_ops } from 'linux/kobject_types';
import type { ModuleOwner } from 'linux/module_owner';
import { publish } from 'linux/publish';
import { warn_slowpath_fmt } from '../../core/bug';
import { should_fail_call } from '../../core/fail-call';
import { sync_hooks } from '../../core/hooks';
import {
  create_kobject,
  kobject_directory,
  kobject_put,
  kobjects,
  link_kobject,
  live_state,
  unlink_kobject,
} from '../../fs/kobject';
import { add_group } from '../../fs/sysfs';
import { might_sleep } from '../../sched/might-sleep';
import { claim, unclaim } from './claims';

const ACTIONS = ['add', 'remove', 'change', 'move', 'online', 'offline', 'bind', 'unbind'];
const [ADD, REMOVE] = [0, 1];
const EVENTS_KEPT = 256;

const events: string[] = [];
let seqnum = 0;

export function __kobject_init(owner: ModuleOwner | null, kobj: kobject, ktype: kobj_type): void {
  if (kobjects.get(kobj)?.references) {
    warn_slowpath_fmt(false, "kobject: '%s': tried to init an initialized object", kobj.name);
    return;
  }
  const held = claim(
    owner,
    () => `kobject ${kobj.name} not released`,
    'kobject_put()',
    () => unlink_kobject(state),
  );
  const release = (): void => {
    unclaim(held);
    if (ktype.release) ktype.release(kobj);
    else
      warn_slowpath_fmt(
        false,
        "kobject: '%s': does not have a release() function, it is broken and must be fixed.",
        kobj.name,
      );
  };
  const state = { references: 1, held: [], ktype: { ...ktype, release }, owner };
  kobjects.set(kobj, state);
  if (CONFIG_CHECK_SYNC) sync_hooks.recounted?.('kobject', kobj, 1, kobj.name);
}
EXPORT_SYMBOL(__kobject_init);

export function __kobject_add(owner: ModuleOwner | null, kobj: kobject, parent: kobject | null, name: string): number {
  might_sleep();
  const state = live_state(kobj, 'kobject_add');
  if (!state) return -EINVAL;
  if (state.directory) {
    warn_slowpath_fmt(false, "kobject: '%s': has been added already", kobj.name);
    return -EEXIST;
  }
  Object.assign(kobj, { name, parent: parent ?? kobj.kset?.kobj ?? null });
  if (CONFIG_FAULT_INJECTION && should_fail_call('kobject_add')) return -ENOMEM;
  if (!link_kobject(owner, kobj, state)) return -EEXIST;
  for (const group of state.ktype?.default_groups ?? []) {
    const error = add_group(owner, kobj, group);
    if (!error) continue;
    unlink_kobject(state);
    return error;
  }
  return 0;
}
EXPORT_SYMBOL(__kobject_add);

export function __kobject_del(kobj: kobject): void {
  might_sleep();
  const state = live_state(kobj, 'kobject_del');
  if (state) unlink_kobject(state);
}
EXPORT_SYMBOL(__kobject_del);

export function __kset_create(
  owner: ModuleOwner | null,
  name: string,
  uevent_ops: kset_uevent_ops | undefined,
  parent: kobject | null,
): kset | null {
  if (CONFIG_FAULT_INJECTION && should_fail_call('kset_create_and_add')) return null;
  const kobj = create_kobject(owner, name, parent);
  if (!kobj) return null;
  if (CONFIG_CHECK_SYNC) sync_hooks.recounted?.('kobject', kobj, 1, name);
  const set = { kobj, uevent_ops };
  claim(owner, `kset ${name} registered`, 'kset_unregister()', () => kobject_directory(kobj).remove(), set);
  return set;
}
EXPORT_SYMBOL_GPL(__kset_create);

export function __kset_unregister(set: kset): void {
  if (unclaim(set)) __kobject_del(set.kobj);
  kobject_put(set.kobj);
}
EXPORT_SYMBOL(__kset_unregister);

export function __kobject_uevent(kobj: kobject, action: number, extra: readonly string[]): number {
  might_sleep();
  const state = live_state(kobj, 'kobject_uevent');
  if (!state?.directory || !ACTIONS[action]) return -EINVAL;
  const set = kset_above(kobj);
  if (!set) return -EINVAL;
  const { filter, name, uevent } = set.uevent_ops ?? {};
  if (filter && !filter(kobj)) return 0;
  if (CONFIG_FAULT_INJECTION && should_fail_call('kobject_uevent')) return -ENOMEM;
  const subsystem = name?.(kobj) ?? set.kobj.name;
  const env = { envp: [...extra] };
  const error = uevent?.(kobj, env) ?? 0;
  if (error) return error;
  log_uevent(ACTIONS[action], kobj, subsystem, env.envp);
  // Whoever has heard of it must hear that it goes.
  if (action === ADD) state.leaving = () => log_uevent(ACTIONS[REMOVE], kobj, subsystem);
  if (action === REMOVE) state.leaving = undefined;
  return 0;
}
EXPORT_SYMBOL_GPL(__kobject_uevent);

function kset_above(kobj: kobject | null): kset | undefined {
  return kobj ? (kobj.kset ?? kset_above(kobj.parent)) : undefined;
}

export function log_uevent(action: string, kobj: kobject, subsystem: string, lines: readonly string[] = []): void {
  const path = kobject_directory(kobj).path.slice('/sys'.length);
  if (
    events.push(`${[++seqnum, action, path, `(${subsystem})`, ...lines].join(' ')}
`) > EVENTS_KEPT
  )
    events.shift();
}

publish('/sys/kernel/uevent_seqnum', {
  show: () => `${seqnum}
`,
});
publish('/sys/kernel/debug/uevents', { show: () => events.join('') });
