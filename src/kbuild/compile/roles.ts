// Names for the functions that a trace would show as `<anonymous>`, or as a bare `write`: what they are to the kernel.
import type { Node } from 'oxc-parser';

/** By the kernel's function that is given them. */
const ROLES: [RegExp, string][] = [
  [/^module_init$|_initcall$/, 'init'],
  [/^module_exit$/, 'exit'],
  [/_WORK$/, 'work'],
  [/^(DEFINE_TIMER|timer_setup)$/, 'timer'],
  [/tasklet/i, 'tasklet'],
  [/^kthread_/, 'thread'],
  [/request_(threaded_)?irq$/, 'irq_handler'],
  [/^wait_event/, 'condition'],
  [/^call_rcu$/, 'rcu_callback'],
  [/^kref_put|^devm_add_action/, 'release'],
  [/^proc_create_single|^single_open$|^DEFINE_SHOW/, 'show'],
  [/^on_each_cpu|^smp_call/, 'cross_call'],
];

/** For a function, its name; for a table of operations, what its methods' names begin with. `outer` is the parent's. */
export function roleOf(
  node: Node,
  parent: Node,
  outer: string | undefined,
  callee: string | undefined,
): string | undefined {
  if (parent.type === 'CallExpression' && callee) return ROLES.find(([pattern]) => pattern.test(callee))?.[1];
  if (parent.type === 'ObjectExpression') return outer;
  const holder = parent.type === 'VariableDeclarator' ? parent.id : parent.type === 'Property' ? parent.key : undefined;
  if (holder?.type !== 'Identifier' || holder === node) return undefined;
  if (node.type === 'ObjectExpression') return holder.name.endsWith('ops') ? holder.name : undefined;
  return outer && parent.type === 'Property' ? `${outer}.${holder.name}` : undefined;
}
