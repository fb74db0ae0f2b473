// What `import * as` and `export * as` give where more is done with them than naming one export.
import { NAMESPACE_TRAPS, placeholder, type Unit } from '../compile/object-file.ts';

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
  code += `${NAMESPACE_TRAPS});\n`;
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
