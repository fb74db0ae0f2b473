// What `import * as` and `export * as` give where more is done with them than naming one export.
import { placeholder, type Unit } from '../compile/object-file.ts';

/** A unit whose one definition is the namespace object of `target`. It needs nothing to have run before it. */
export function namespaceUnit({ source, modname }: Unit, names: string[]): Unit {
  const from = source.slice(0, -'.ts'.length);
  const relocations: Unit['relocations'] = [];
  let code = 'const namespace = new Proxy(Object.freeze(Object.defineProperty({ __proto__: null';
  for (const name of names.sort()) {
    code += `, get [${JSON.stringify(name)}]() { return `;
    relocations.push([code.length, relocations.length]);
    code += `${placeholder(name)}; }`;
  }
  code += ' }, Symbol.toStringTag, { value: "Module" })), ';
  // Even listing an export reads it, and so throws if its file has not run yet.
  code += '{ getOwnPropertyDescriptor: (all, name) => (all[name], Reflect.getOwnPropertyDescriptor(all, name)) });\n';
  return {
    source,
    sourceHash: '',
    modname,
    code,
    sourceMap: { sources: [], mappings: '' },
    references: names.map((name) => ({ name, from })),
    relocations,
    definitions: [{ kind: 'constant', name: '*', local: 'namespace', offset: code.length - 1 }],
    exports: [],
    modinfo: [],
    imports: [],
    describe: () => undefined,
  };
}
