// Finds each choice's members, once the whole tree is known.
import { arrangeMenu } from '../model/menu-tree.ts';
import { ANONYMOUS, Choice, isLogical, MODULE, type Model, placeOf } from '../model/model.ts';

export function gatherChoices(model: Model): void {
  for (const choice of model.choices) {
    // What hangs under a member, because it depends on it, is an ordinary option.
    for (const { entry } of choice.entries.flatMap((definition) => arrangeMenu(definition).children)) {
      const member = entry.symbol;
      if (!member || member.choice || member instanceof Choice || (member.type && !isLogical(member))) continue;
      member.choice = choice;
      choice.members.push(member);
    }
    choice.type ??= choice.members.find((member) => member.type)?.type === 'tristate' ? 'tristate' : 'bool';
    for (const member of choice.members) member.type ??= choice.type;
    const isOld = choice.name !== ANONYMOUS || choice.isOptional || choice.type === 'tristate';
    if (isOld || model.dialect.choices === 'moded') addMode(choice, model);
  }
}

/** Everything inside the choice depends on its mode, which is at least `m` while a choice that is not optional shows. */
function addMode(choice: Choice, model: Model): void {
  const mode = model.create(choice.name);
  choice.mode = mode;
  mode.type = choice.type;
  mode.entries = choice.entries;
  for (const entry of choice.entries) {
    for (const inner of entry.body) inner.dependsOn = [{ expression: mode, ...placeOf(entry) }, ...inner.dependsOn];
  }
  const prompts = choice.isOptional ? [] : choice.entries.flatMap((entry) => entry.prompt ?? []);
  mode.defaults = prompts.map((prompt) => ({ ...prompt, value: model.tristates[MODULE] }));
}
