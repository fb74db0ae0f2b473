// `init_module` and `cleanup_module` are a module's init and exit, unless it names others. A program starts at `main`.
import { type Diagnostic, fail, warning } from '../../ground/diagnostic.ts';
import { entryName } from '../compile/object-file.ts';
import { allBindings, type BoundImage } from './bind.ts';
import { type Defined, isDefined } from './symbol-table.ts';

/** Each with the table that it goes in. */
export function entryPoints(image: BoundImage, warnings: Diagnostic[]): (Defined & { section: string })[] {
  const { units } = image;
  const found = new Map<string, Defined & { section: string }>();
  for (const unit of units) {
    for (const { name, macro, section, line, isUsed } of unit.entryPoints ?? []) {
      const location = { file: unit.source, line };
      if (units.some((other) => other.modname === unit.modname && other.registers?.includes(macro))) {
        const used = allBindings(image).filter(isDefined);
        if (isUsed || used.some((one) => one.unit === unit && one.definition.name === name)) continue;
        const fix = `remove one of the two, or call ${name} from the other`;
        warnings.push(warning(`'${name}' will not run, since this module calls ${macro}()`, { location, fix }));
        continue;
      }
      const earlier = found.get(`${unit.modname} ${name}`)?.unit.source;
      if (earlier)
        fail(`multiple definition of '${name}'`, { location, notes: [{ message: `defined in ${earlier} too` }] });
      const definition = unit.definitions.find((one) => one.name === entryName(name)) as Defined['definition'];
      found.set(`${unit.modname} ${name}`, { unit, definition, section });
    }
  }
  return [...found.values()];
}

export function mainOf({ units }: BoundImage): Defined & { section: string } {
  const sources = units.filter((unit) => !unit.header && !unit.isSupplement);
  const [first, second] = sources.flatMap((unit) =>
    unit.definitions.flatMap((definition) =>
      definition.name === 'main' && definition.kind !== 'alias' ? { unit, definition } : [],
    ),
  );
  if (!first) {
    const fix = 'write: export async function main(argc: number, argv: string[]): Promise<number>';
    fail("undefined reference to 'main'", { location: sources[0] && { file: sources[0].source }, fix });
  }
  if (second) {
    const notes = [{ message: `defined in ${first.unit.source} too` }];
    fail("multiple definition of 'main'", { location: { file: second.unit.source }, notes });
  }
  return { ...first, section: 'main' };
}
