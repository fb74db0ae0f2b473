import { type ModinfoEntry, modinfoValues } from '../../formats/modinfo.ts';
import type { Call, Command } from '../shell/command.ts';
import { Catalog } from './catalog.ts';
import { readModuleAt } from './module-image.ts';

/** The options that stand for `-F <field>`. */
const FIELDS = {
  author: 'author',
  description: 'description',
  license: 'license',
  parameters: 'parm',
  filename: 'filename',
};

export const modinfo: Command = {
  operands: 'MODULE|FILE...',
  summary: 'print what a module says of itself',
  arity: [1, Number.POSITIVE_INFINITY],
  options: {
    field: { short: 'F', value: 'FIELD', help: 'print only the values of this field' },
    author: { short: 'a', help: 'the same as -F author' },
    description: { short: 'd', help: 'the same as -F description' },
    license: { short: 'l', help: 'the same as -F license' },
    parameters: { short: 'p', help: 'the same as -F parm' },
    filename: { short: 'n', help: 'the same as -F filename' },
  },
  complete: async ({ files, sys }) => (await Catalog.open(files, sys)).names(),
  async run(call) {
    const { options } = call;
    const field = options.get('field') ?? Object.entries(FIELDS).find(([option]) => options.has(option))?.[1];
    for (const arg of call.args) {
      for (const entries of await describe(arg, call))
        await call.print(field ? oneField(entries, field) : allFields(entries));
    }
  },
};

/** The entries of each module that an argument names. */
async function describe(arg: string, { files, sys, complain }: Call): Promise<ModinfoEntry[][]> {
  const ofFile = (path: string): ModinfoEntry[] => [
    { tag: 'filename', value: path },
    ...readModuleAt(path, `ERROR: could not get modinfo from '${path}'`).modinfo,
  ];
  if (/\/|\.ko(\.gz)?$/.test(arg)) return [ofFile(files.hostPath(arg))];

  const catalog = await Catalog.open(files, sys);
  const modules = catalog.lookup(arg);
  if (modules.length === 0) complain(`ERROR: Module ${arg} not found.`, catalog.adviceFor(arg));
  return modules.flatMap(({ name }) => {
    const path = catalog.pathOf(name);
    if (path) return [ofFile(path)];
    if (catalog.isBuiltIn(name)) {
      return [[{ tag: 'name', value: name }, { tag: 'filename', value: '(builtin)' }, ...catalog.builtInModinfo(name)]];
    }
    complain(`ERROR: Module ${name} not found.`, catalog.adviceFor(name));
    return [];
  });
}

function oneField(entries: ModinfoEntry[], field: string): string {
  const values = field === 'parm' ? parameters(entries) : modinfoValues(entries, field);
  return values.map((value) => `${value}\n`).join('');
}

function allFields(entries: ModinfoEntry[]): string {
  const plain = entries.filter(({ tag }) => tag !== 'parm' && tag !== 'parmtype');
  const all = [...plain, ...parameters(entries).map((value) => ({ tag: 'parm', value }))];
  return all.map(({ tag, value }) => `${`${tag}:`.padEnd(16)}${value}\n`).join('');
}

/** `name:description (type)` for each parameter, the last one first, as kmod has them. */
function parameters(entries: ModinfoEntry[]): string[] {
  const found = new Map<string, { parm?: string; parmtype?: string }>();
  for (const { tag, value } of entries) {
    const [, name, text] = /^([^:]*):(.*)$/s.exec(value) ?? [];
    if (name && (tag === 'parm' || tag === 'parmtype')) found.set(name, { ...found.get(name), [tag]: text });
  }
  return [...found].reverse().map(([name, { parm, parmtype }]) => {
    return `${name}:${parm !== undefined && parmtype ? `${parm} (${parmtype})` : (parm ?? parmtype)}`;
  });
}
