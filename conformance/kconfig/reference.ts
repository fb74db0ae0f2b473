// Linux's own answers, from its own `make`. Each is worked out once and kept.
import { execFileSync, spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { copyFileSync, mkdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Variables } from '../../src/kconfig/tree.ts';
import { cached, linuxSource } from '../references.ts';

/** One run of make: an architecture, a target, other variables, and perhaps a .config to start from. */
export interface Case {
  architecture: string;
  target: string;
  variables?: Record<string, string>;
  start?: string;
}

export function describeCase({ architecture, target, variables = {}, start }: Case): string {
  const words = Object.entries({ ARCH: architecture, ...variables }).map(([name, value]) => `${name}=${value}`);
  return [...words, target, ...(start ? [`from ${start}`] : [])].join(' ');
}

/** The name of the file that a case writes. */
export function resultName({ target }: Case): string {
  return target === 'savedefconfig' ? 'defconfig' : '.config';
}

export class Reference {
  readonly source = linuxSource();
  /** The program itself, which the first run of make builds. */
  readonly conf: string;
  /** A configuration records the tools' versions, so new tools lead to new answers. */
  private readonly tools: string;

  constructor(private readonly output: string) {
    const shim = fileURLToPath(new URL('ask-once.c', import.meta.url));
    execFileSync('gcc', ['-shared', '-fPIC', '-o', join(output, 'ask-once.so'), shim]);
    this.make({ architecture: 'x86', target: 'allyesconfig' });
    this.conf = join(output, 'scripts/kconfig/conf');
    this.tools = digest(readFileSync(join(output, '.config')));
  }

  /** The path of the file that Linux writes for this case. */
  answer(run: Case): string {
    const key = digest(describeCase({ ...run, start: run.start && digest(readFileSync(run.start)) }));
    const directory = cached(`kconfig/${this.tools}/${key}`, (partial) => {
      this.make(run);
      copyFileSync(join(this.output, resultName(run)), join(partial, 'answer'));
    });
    return join(directory, 'answer');
  }

  /** Has `conf` itself run olddefconfig on a file, and returns its warnings. `environment` is what make would give it, which takes longer than conf. */
  olddefconfig(path: string, environment: Variables): string {
    const env = { ...environment, ...this.shim(environment.ARCH ?? ''), KCONFIG_CONFIG: path };
    const { status, stderr } = spawnSync(this.conf, ['-s', '--olddefconfig', 'Kconfig'], {
      cwd: this.output,
      env,
      encoding: 'utf8',
    });
    if (status !== 0) throw new Error(stderr);
    return stderr;
  }

  private make({ architecture, target, variables = {}, start }: Case): void {
    rmSync(join(this.output, '.config'), { force: true });
    if (start) copyFileSync(start, join(this.output, '.config'));
    const assignments = Object.entries({ O: this.output, ARCH: architecture, ...variables }).map((pair) =>
      pair.join('='),
    );
    const env = { ...process.env, ...this.shim(architecture) };
    execFileSync('make', ['-s', '-C', this.source, ...assignments, target], { env, stdio: 'pipe' });
  }

  private shim(architecture: string): Record<string, string> {
    const PROBE_ANSWERS = join(this.output, 'answers', architecture);
    mkdirSync(PROBE_ANSWERS, { recursive: true });
    return { LD_PRELOAD: join(this.output, 'ask-once.so'), PROBE_ANSWERS };
  }
}

function digest(content: string | Buffer): string {
  return createHash('sha256').update(content).digest('hex').slice(0, 16);
}
