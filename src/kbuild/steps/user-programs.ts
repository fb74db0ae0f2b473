// Links a user program. It is an image as a module is, but modpost never sees it: all that it may leave undefined is what
// every kernel gives a program.
import { join } from 'node:path';
import { writeModuleFile } from '../../formats/module-file.ts';
import { PROGRAM_SYMBOLS, PROGRAM_VERSION } from '../../formats/program.h.ts';
import { type Diagnostic, error } from '../../ground/diagnostic.ts';
import { decodeText } from '../../ground/text.ts';
import { type ImageFacts, readFacts } from '../modpost/facts.ts';
import type { UserProgram } from '../plan/plan.ts';
import { commandLine, type Image, inspect, link } from './images.ts';
import { EXECUTABLE } from './objects.ts';
import { factsPath } from './outputs.ts';
import type { Session } from './session.ts';

export async function linkUserProgram(session: Session, program: UserProgram): Promise<void> {
  const { context, engine, plan } = session;
  const path = session.absolute(program.path);
  const image: Image = {
    name: `${program.path}.user`,
    isProgram: true,
    objects: program.objects.map((object) => session.absolute(object)),
    libraries: [],
    members: program.objects.map((object) => plan.objects.findIndex((one) => one.path === object)),
  };
  await inspect(session, image);
  await engine.run({
    name: path,
    summary: context.summary('LD [U]', path),
    command: commandLine(session, ['ld', '-o', path, ...image.objects]),
    inputs: [...image.objects, factsPath(context, image.name)],
    outputs: [path],
    async run() {
      const facts = readFacts(decodeText(session.read(factsPath(context, image.name))));
      const diagnostics = mistakesIn(facts, program, context.sourceRoot);
      if (diagnostics.length > 0) return { diagnostics };
      const modinfo = [{ tag: 'program', value: String(PROGRAM_VERSION) }];
      const undefinedSymbols = [...new Set(facts.undefinedSymbols.map(({ name }) => name))];
      return link(session, image, async (body) => [
        [path, writeModuleFile({ modinfo, exports: [], undefinedSymbols, types: '' }, body), EXECUTABLE],
      ]);
    },
  });
}

function mistakesIn(facts: ImageFacts, { path }: UserProgram, sourceRoot: string): Diagnostic[] {
  const located = (at: { file: string; line: number } | undefined) => at && { ...at, file: join(sourceRoot, at.file) };
  const [statement] = [...facts.modinfo, ...facts.exports];
  if (statement) {
    const fix = 'list a module in obj-m, and put what it shares with the program in a .h.ts header';
    return [
      error(`this is part of a module, and cannot be part of the program ${path}`, {
        location: located(statement.at),
        fix,
      }),
    ];
  }
  const missing = facts.undefinedSymbols.filter(({ name }) => !(PROGRAM_SYMBOLS as string[]).includes(name));
  return missing.map(({ name, at, kernel, source }) => {
    const fix = kernel
      ? "it is the kernel's. A program has the C library instead, as in 'stdio', 'stdlib' and 'string'"
      : `list ${source ? source.replace(/ts$/, 'o') : 'the object that defines it'} in ${path.replace(/.*\//, '')}-objs, with the program's own`;
    return error(`undefined reference to '${name}' in the program ${path}`, { location: located(at), fix });
  });
}
