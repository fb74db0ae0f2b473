// Finds the declaration behind a name, through imports, re-exports and namespaces.
import type { SourceFile, SourceFiles } from '../source-files.ts';
import { type Declaration, type Entity, type Link, type Scope, scopeOf } from './scopes.ts';

/** One name can stand for a type, a value and a namespace at once. Where it is written says which. */
export type Meaning = 'type' | 'value' | 'namespace';

export interface Found {
  entity: Entity;
  /** The end of a dotted name that is not a namespace's member: a property of `entity`, or an enum's member. */
  properties: string[];
}

const MEANINGS: Record<Declaration['type'], readonly Meaning[]> = {
  Variable: ['value'],
  FunctionDeclaration: ['value'],
  FunctionExpression: ['value'],
  TSDeclareFunction: ['value'],
  TSEmptyBodyFunctionExpression: ['value'],
  ClassDeclaration: ['type', 'value'],
  ClassExpression: ['type', 'value'],
  TSTypeAliasDeclaration: ['type'],
  TSInterfaceDeclaration: ['type'],
  TSEnumDeclaration: ['type', 'value', 'namespace'],
};

export class Names {
  readonly #files: SourceFiles;
  readonly #wholeFiles = new Map<Scope, Entity>();
  /** The links and files being followed, so that a circle of re-exports ends. */
  readonly #following = new Set<Link | Scope>();

  constructor(files: SourceFiles) {
    this.#files = files;
  }

  /** A dotted name as seen from a scope, or among the exports of `from` as imported there. */
  find(scope: Scope, { from, path }: Link, meaning: Meaning): Found | undefined {
    const properties = [...path];
    const next = (): Meaning => (properties.length > 0 && meaning !== 'value' ? 'namespace' : meaning);
    let entity =
      from === undefined
        ? this.#visible(scope, properties.shift() as string, next())
        : this.#wholeFile(scope, from, next());
    if (from !== undefined && entity && path[0] === 'default' && !entity.members?.exported.has('default')) {
      // The default import of a CommonJS package is the package.
      properties.shift();
    }
    while (entity?.members && properties.length > 0) {
      const name = properties.shift() as string;
      const member = this.#exported(entity.members, name, next());
      if (!member && entity.declarations.length > 0) return { entity, properties: [name, ...properties] };
      entity = member;
    }
    return entity && { entity, properties };
  }

  /** The values that a namespace or a file exports. */
  valuesOf(scope: Scope): Map<string, Entity> {
    const scopes = new Set([scope]);
    for (const each of scopes) for (const star of this.#stars(each)) scopes.add(star);
    const values = new Map<string, Entity>();
    for (const name of [...scopes].flatMap((each) => [...each.exported.keys()])) {
      const entity = this.#exported(scope, name, 'value');
      if (entity) values.set(name, entity);
    }
    return values;
  }

  /** The value that a file exports under a name. */
  exportOf(file: SourceFile, name: string): Entity | undefined {
    return this.#exported(scopeOf(file), name, 'value');
  }

  isFromLinuxTypes(entity: Entity, importer: Scope, meaning: Meaning): boolean {
    return this.find(importer, { from: 'linux/types', path: [entity.name] }, meaning)?.entity === entity;
  }

  #visible(scope: Scope | undefined, name: string, meaning: Meaning): Entity | undefined {
    if (!scope) return undefined;
    // Inside `declare module`, the exports of that module are in scope.
    const { augments: from, parent } = scope;
    const augmented = from && parent ? this.find(parent, { from, path: [name] }, meaning) : undefined;
    const entity = augmented?.entity ?? scope.declared.get(name);
    if (entity && hasMeaning(entity, meaning)) return entity;
    return this.#follow(scope, scope.imported.get(name), meaning) ?? this.#visible(scope.parent, name, meaning);
  }

  #exported(scope: Scope, name: string, meaning: Meaning): Entity | undefined {
    return (
      this.#follow(scope, scope.exported.get(name), meaning) ??
      this.#once(scope, () => {
        for (const star of this.#stars(scope)) {
          const entity = this.#exported(star, name, meaning);
          if (entity) return entity;
        }
        return undefined;
      })
    );
  }

  #stars(scope: Scope): Scope[] {
    return scope.stars.flatMap((from) => this.#wholeFile(scope, from, 'namespace')?.members ?? []);
  }

  #wholeFile(importer: Scope, specifier: string, meaning: Meaning): Entity | undefined {
    const file = this.#files.resolveTypes(specifier, importer.file);
    if (!file) return undefined;
    const scope = scopeOf(file);
    if (scope.assigned) {
      const { assigned } = scope;
      return this.#follow(scope, assigned, meaning) ?? this.#follow(scope, assigned, 'value');
    }
    const entity = this.#wholeFiles.get(scope) ?? { name: 'module', scope, declarations: [], members: scope };
    this.#wholeFiles.set(scope, entity);
    return entity;
  }

  #follow(scope: Scope, link: Link | undefined, meaning: Meaning): Entity | undefined {
    const found = link && this.#once(link, () => this.find(scope, link, meaning));
    return found?.properties.length === 0 ? found.entity : undefined;
  }

  #once<T>(step: Link | Scope, take: () => T): T | undefined {
    if (this.#following.has(step)) return undefined;
    this.#following.add(step);
    try {
      return take();
    } finally {
      this.#following.delete(step);
    }
  }
}

export function declarationsOf(entity: Entity, meaning: Meaning): Declaration[] {
  return entity.declarations.filter((declaration) => MEANINGS[declaration.type].includes(meaning));
}

export function hasMeaning(entity: Entity, meaning: Meaning): boolean {
  return (meaning !== 'type' && entity.members !== undefined) || declarationsOf(entity, meaning).length > 0;
}
