// The conditions that bear on an entry or a property, gathered from the blocks around it, outermost first.
import type { Condition, Entry, Expression, Prompt, Property, Push } from './model.ts';

export function dependenciesOf(entry: Entry): readonly Condition[] {
  const { block, dependsOn } = entry;
  if (!block) return dependsOn;
  const around = dependenciesOf(block);
  return around.length === 0 ? dependsOn : dependsOn.length === 0 ? around : around.concat(dependsOn);
}

export function conditionsOf(property: Property): readonly Condition[] {
  const { entry, condition, file, line } = property;
  return condition ? [...dependenciesOf(entry), { expression: condition, file, line }] : dependenciesOf(entry);
}

/** An option's prompt is also hidden by the `visible if` of any menu around it; a menu's, only by its own. */
export function conditionsOfPrompt(prompt: Prompt): readonly Condition[] {
  const conditions = [...conditionsOf(prompt), ...prompt.entry.visibleIf];
  if (prompt.entry.symbol) {
    for (let block = prompt.entry.block; block; block = block.block) conditions.push(...block.visibleIf);
  }
  return conditions;
}

export function allOf(conditions: readonly Condition[]): Expression {
  return { op: '&&', operands: conditions.map((condition) => condition.expression) };
}

/** What a `select` or an `imply` pushes its target up to. */
export function strengthOf(push: Push): Expression {
  return { op: '&&', operands: [push.source, allOf(conditionsOf(push))] };
}
