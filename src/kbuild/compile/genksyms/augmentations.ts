// What `declare global` and `declare module` in some files add to declarations that stand elsewhere.
import type { SourceFile } from '../source-files.ts';
import { hasMeaning, type Meaning, type Names } from './names.ts';
import { type Entity, type Scope, scopeOf } from './scopes.ts';

export class Augmentations {
  /** By the entity that they add to, or by their dotted name if they are global. The last to be merged is first. */
  readonly #additions = new Map<Entity | string, Entity[]>();

  constructor(files: readonly SourceFile[], names: Names) {
    const collect = (scope: Scope, block: Scope, outer: string[]): void => {
      for (const entity of scope.declared.values()) {
        const path = [...outer, entity.name];
        const from = block.augments;
        const target = (meaning: Meaning): Entity | undefined => names.find(block, { from, path }, meaning)?.entity;
        const key = from === undefined ? path.join('.') : (target('type') ?? target('value'));
        if (key) this.#additions.set(key, [entity, ...(this.#additions.get(key) ?? [])]);
        if (entity.members) collect(entity.members, block, path);
      }
    };
    for (const file of files) for (const block of scopeOf(file).augmentations) collect(block, block, []);
  }

  to(target: Entity | string, meaning: Meaning): Entity[] {
    return this.#additions.get(target)?.filter((entity) => hasMeaning(entity, meaning)) ?? [];
  }
}
