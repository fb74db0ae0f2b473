// What the model cannot say and the tree's files can: where a name that this configuration never met is defined, and
// whether a line's value came from asking the toolchain.
import { createRequire } from 'node:module';
import { join } from 'node:path';
import type FastGlob from 'fast-glob';
import { readText } from '../../ground/text.ts';
import type { Place, Sym } from '../model/model.ts';
import type { Project } from '../project.ts';
import { type Reason, reason } from './reason.ts';

const PROBE = /\$\((shell|success|failure|if-success|(cc|ld|as|rustc|m32|m64)-[a-z-]+|[A-Z_]*VERSION[A-Z_]*)\b/;

export class TreeSources {
  private readonly lines = new Map<string, string[]>();
  private readonly listings = new Map<string, string[]>();
  private readonly definitions = new Map<string, Map<string, Place>>();

  constructor(private readonly project: Project) {}

  linesOf(file: string): string[] {
    let lines = this.lines.get(file);
    if (!lines) {
      const path = this.project.find(file);
      lines = (path && readText(path)?.split('\n')) || [];
      this.lines.set(file, lines);
    }
    return lines;
  }

  /** A reason that rests on a line. If a macro there asks about the compiler or another tool, it quotes the line. */
  reasonAt(text: string, at: Place, causes?: Reason[]): Reason {
    const written = this.linesOf(at.file)[at.line - 1]?.trim().replace(/\s+/g, ' ') ?? '';
    return reason(
      PROBE.test(written) ? `${text}, as the compiler or another tool answered: ${written}` : text,
      at,
      causes,
    );
  }

  /** Why a name has no value here. */
  undefinedName({ name }: Pick<Sym, 'name'>): Reason {
    const { tree, variable } = this.project;
    // Looking through all of Linux takes a second, and nearly every such name is an architecture's.
    const at = this.definitionOf(name, tree.kind === 'linux' ? 'arch/' : '');
    if (!at) return reason(`${name} is not defined by any Kconfig file that this configuration reads`);
    const architecture = /^arch\/([^/]+)\//.exec(at.file)?.[1];
    if (!architecture) return reason(`${name} is defined only in a file that is not sourced`, at);
    const ours = variable('ARCH') ? `, and this is ARCH=${variable('ARCH')}` : '';
    return reason(`${name} belongs to another architecture, such as ${architecture}${ours}`, at);
  }

  /** Where a Kconfig file below `directory` that this configuration does not read defines the name. */
  definitionOf(name: string, directory = ''): Place | undefined {
    let places = this.definitions.get(directory);
    if (!places) {
      places = new Map();
      this.definitions.set(directory, places);
      const read = new Set(this.project.reads.files);
      for (const file of this.filesNamed(/^(Kconfig|Config\.in)/, directory)) {
        if (read.has(join(this.project.tree.source, file))) continue;
        for (const [index, text] of this.linesOf(file).entries()) {
          const defined = /^\s*(?:menu)?config\s+(\w+)/.exec(text)?.[1];
          if (defined && !places.has(defined)) places.set(defined, { file, line: index + 1 });
        }
      }
    }
    return places.get(name);
  }

  /** From the top of the tree, in order. */
  filesNamed(pattern: RegExp, directory = ''): string[] {
    return this.listing(directory).filter((file) => pattern.test(file.slice(file.lastIndexOf('/') + 1)));
  }

  private listing(directory: string): string[] {
    let files = this.listings.get(directory);
    if (!files) {
      const { source, kind } = this.project.tree;
      const glob: typeof FastGlob = createRequire(import.meta.url)('fast-glob');
      // Our own tree is also an npm package, and a checkout of it holds tests and build directories.
      const starts = kind === 'tkbuild' ? ['', 'src/**/', 'modules/**/'] : [`${directory}**/`];
      const patterns = starts.map((start) => `${start}{Kconfig*,Config.in*,Kbuild,Makefile}`);
      const options = { cwd: source, ignore: ['**/node_modules'], followSymbolicLinks: false, suppressErrors: true };
      files = glob.sync(patterns, options).sort();
      this.listings.set(directory, files);
    }
    return files;
  }
}
