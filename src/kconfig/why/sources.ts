// What the model cannot say and the tree's files can: where a name that this configuration never met is defined, and
// whether a line's value came from asking the toolchain.
import { readText } from '../../ground/text.ts';
import type { Place, Sym } from '../model/model.ts';
import type { Project } from '../project.ts';
import { findTreeFiles, unreadDefinitions } from '../tree-files.ts';
import { type Reason, reason } from './reason.ts';

const PROBE = /\$\((shell|success|failure|if-success|(cc|ld|as|rustc|m32|m64)-[a-z-]+|[A-Z_]*VERSION[A-Z_]*)\b/;

export class TreeSources {
  private readonly lines = new Map<string, string[]>();
  private definitions: Map<string, Place> | undefined;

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
    const { variable } = this.project;
    const at = this.definitionOf(name);
    if (!at) return reason(`${name} is not defined by any Kconfig file that this configuration reads`);
    const architecture = /^arch\/([^/]+)\//.exec(at.file)?.[1];
    if (!architecture) return reason(`${name} is defined only in a file that is not sourced`, at);
    const ours = variable('ARCH') ? `, and this is ARCH=${variable('ARCH')}` : '';
    return reason(`${name} belongs to another architecture, such as ${architecture}${ours}`, at);
  }

  private definitionOf(name: string): Place | undefined {
    const { tree } = this.project;
    // Looking through all of Linux is slow, and nearly every such name is an architecture's.
    const start = tree.kind === 'linux' ? 'arch/' : '';
    this.definitions ??= unreadDefinitions(this.project, findTreeFiles(tree, start).kconfig);
    return this.definitions.get(name);
  }
}
