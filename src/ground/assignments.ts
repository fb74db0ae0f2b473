const ASSIGNMENT = /^([^\s=:+?#]+)\s*([+?]|:{0,2})=\s*(.*)$/s;

/** Separates a command line's `VAR=value` arguments from its other words. The last value of a variable wins. */
export function splitAssignments(args: readonly string[]): {
  variables: Record<string, string>;
  /** The arguments that gave the variables, as typed. */
  assignments: string[];
  words: string[];
} {
  const variables = new Map<string, string>();
  const assignments: string[] = [];
  const words: string[] = [];
  for (const arg of args) {
    const [, name, operator, value = ''] = ASSIGNMENT.exec(arg) ?? [];
    (name === undefined ? words : assignments).push(arg);
    if (name === undefined || (operator === '?' && variables.has(name))) continue;
    variables.set(name, operator === '+' && variables.get(name) ? `${variables.get(name)} ${value}` : value);
  }
  return { variables: Object.fromEntries(variables), assignments, words };
}
