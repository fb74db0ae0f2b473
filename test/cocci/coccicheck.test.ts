// The coccicheck target, and C=.
import { appendFileSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { build } from '../../src/kbuild/index.ts';
import { lacks, run, tkbuild } from '../support/commands.ts';
import { scratch } from '../support/files.ts';
import { kernel } from '../support/kernel.ts';

const CAST = `import { ERR_PTR, PTR_ERR } from 'linux/err';

export function pass(p: number): number {
  return ERR_PTR(PTR_ERR(p));
}
`;
const CAST_PATCHED = CAST.replace('ERR_PTR, PTR_ERR', 'ERR_CAST').replace('ERR_PTR(PTR_ERR(p))', 'ERR_CAST(p)');
const FINDING = ':4:9-16: WARNING: ERR_CAST can be used with p\n';
const ERR_CAST = 'scripts/coccinelle/api/err_cast.cocci';

/** Prints its virtual identifier `who` for each call of ERR_PTR. */
const GREETING = '@r@\n@@\nERR_PTR(...)\n@script:typescript depends on r@\nwho << virtual.who;\n@@\nprint(who);\n';

async function check(files, variables = {}) {
  const cwd = scratch(files);
  const result = await build({
    cwd,
    targets: ['coccicheck'],
    variables: { M: 'm', COCCI: ERR_CAST, HOME: join(cwd, 'home'), ...variables },
  });
  return {
    ...result,
    cwd,
    stdout: result.stdout.replaceAll(`${cwd}/`, ''),
    messages: result.diagnostics.map(({ message }) => message),
  };
}

describe('modes', () => {
  it('reports by default, with no kernel, and succeeds', () => {
    const cwd = scratch({ 'm/a.ts': CAST, 'm/node_modules/x/b.ts': CAST, 'm/.hidden/c.ts': CAST });
    expect(tkbuild(['M=m', 'coccicheck'], { cwd })).toEqual({ status: 0, stdout: `m/a.ts${FINDING}`, stderr: '' });
  });

  it('shows context', async () => {
    expect((await check({ 'm/a.ts': CAST }, { MODE: 'context' })).stdout).toBe(`diff -u -p m/a.ts /tmp/nothing
--- m/a.ts
+++ /tmp/nothing
@@ -1,5 +1,4 @@
 import { ERR_PTR, PTR_ERR } from 'linux/err';
 ${''}
 export function pass(p: number): number {
-  return ERR_PTR(PTR_ERR(p));
 }
`);
  });

  it('runs two modes for rep+ctxt', async () => {
    expect((await check({ 'm/a.ts': CAST }, { MODE: 'rep+ctxt' })).stdout).toMatch(
      new RegExp(`^m/a.ts${FINDING}diff -u -p m/a.ts /tmp/nothing`),
    );
  });

  it('takes the first mode that each patch has for chain', async () => {
    const { stdout } = await check({ 'm/a.ts': `${CAST}BUG();\n` }, { MODE: 'chain', COCCI: '' });
    expect(stdout).toMatch(/^m\/a.ts:6:0-3: WARNING: BUG is deprecated.*\ndiff -u -p a\/a.ts b\/a.ts\n/);
    expect(stdout).not.toContain('can be used');
  });

  it('introduces each patch with V=1, on stderr', async () => {
    const { stdout, stderr } = await check({ 'm/a.ts': CAST }, { V: '1', SPFLAGS: '--timeout 9' });
    expect(stderr).toMatch(
      /^Processing err_cast.cocci\nwith option\(s\) "-D report --timeout 9"\n\nMessage example to submit a patch:\n An error pointer/,
    );
    expect(stdout).toBe(`m/a.ts${FINDING}`);
  });
});

describe.skipIf(lacks('patch', 'patch'))('patch mode', () => {
  const latin1 = (text) => Buffer.from(`// caf\xe9\n${text}`, 'latin1');
  it.each([
    ['a plain file', 'sub/a.ts', (text) => text],
    ['an awkward name', 'my "odd"\tfile é.ts', (text) => text],
    ['CRLF', 'a.ts', (text) => text.replaceAll('\n', '\r\n')],
    ['a byte-order mark', 'a.ts', (text) => `\ufeff${text}`],
    ['no final newline', 'a.ts', (text) => text.trimEnd()],
    ['characters beyond 16 bits', 'a.ts', (text) => `// 🐧é\n${text}`],
    ['Latin-1', 'a.ts', latin1],
  ])('gives a diff that applies to %s, and touches nothing', (_name, name, saved) => {
    const cwd = scratch({ [name]: saved(CAST) });
    const { stdout: input } = tkbuild(['M=.', 'coccicheck', 'MODE=patch', `COCCI=${ERR_CAST}`], {
      cwd,
      encoding: 'buffer',
    });
    expect(readFileSync(join(cwd, name))).toEqual(Buffer.from(saved(CAST)));
    expect(run('patch', ['-p1', '--fuzz=0'], { cwd, input }).status).toBe(0);
    expect(readFileSync(join(cwd, name))).toEqual(Buffer.from(saved(CAST_PATCHED)));
  });

  it('reports on UTF-16, but says that it cannot patch it', async () => {
    const files = { 'm/a.ts': Buffer.from(`\ufeff${CAST}`, 'utf16le') };
    expect((await check(files)).stdout).toBe(`m/a.ts${FINDING}`);
    expect(await check(files, { MODE: 'patch' })).toMatchObject({
      stdout: '',
      messages: [expect.stringContaining('this encoding')],
    });
  });
});

describe('options', () => {
  it('come from home, the working directory, M=, the patch and SPFLAGS, the last winning', async () => {
    const config = (who) => `# note\n[spatch]\n\toptions = --use-gitgrep -D who=${who}\n`;
    const layers = [
      ['home', { 'home/.cocciconfig': config('home') }],
      ['here', { '.cocciconfig': config('here') }],
      ['module', { 'm/.cocciconfig': config('module') }],
      ['patch', { 'g.cocci': `// Options: --no-includes -D who=patch\n${GREETING}` }],
    ];
    const files = { 'm/a.ts': CAST, 'g.cocci': GREETING };
    for (const [who, more] of layers)
      expect((await check(Object.assign(files, more), { COCCI: 'g.cocci' })).stdout).toBe(`${who}\n`);
    expect((await check(files, { COCCI: 'g.cocci', SPFLAGS: "-D 'who=the flags'" })).stdout).toBe('the flags\n');
  });

  it('write a profile to DEBUG_FILE', async () => {
    const { cwd, stderr } = await check({ 'm/a.ts': CAST }, { DEBUG_FILE: 'log', SPFLAGS: '--profile --show-trying' });
    expect(readFileSync(join(cwd, 'log'), 'utf8')).toMatch(
      /^err_cast.cocci: r: trying .*a.ts\n[\s\S]*^err_cast.cocci: r +: [\d.]+ sec +1 count$/m,
    );
    expect(stderr).toBe('');
  });

  it('can leave files out', async () => {
    expect((await check({ 'm/a.ts': CAST, 'm/old/b.ts': CAST }, { SPFLAGS: '--ignore old/' })).stdout).toBe(
      `m/a.ts${FINDING}`,
    );
  });

  it('skip a patch that requires a later Coccinelle', async () => {
    const files = (version) => ({ 'm/a.ts': CAST, 'g.cocci': `// Requires: ${version}\n${GREETING}` });
    const variables = { COCCI: 'g.cocci', SPFLAGS: '-D who=me' };
    expect(await check(files('1.0.10'), variables)).toMatchObject({ stdout: 'me\n', messages: [] });
    expect(await check(files('1.10'), variables)).toMatchObject({
      ok: true,
      stdout: '',
      messages: [expect.stringContaining('needs Coccinelle 1.10')],
    });
  });

  it('give the same output on several threads as on one', async () => {
    const files = Object.fromEntries(
      Array.from({ length: 48 }, (_, n) => [`m/f${n + 10}.ts`, `${CAST}// ${'x;'.repeat(50_000)}\n`]),
    );
    const expected = Object.keys(files)
      .map((name) => name + FINDING)
      .join('');
    for (const J of ['1', '3']) expect((await check(files, { J })).stdout).toBe(expected);
  });

  it.each([
    [{ MODE: 'reprot' }, 'MODE=reprot: no such mode'],
    [{ MODE: 'patch', COCCI: 'deprecated/bug.cocci' }, 'this semantic patch has no patch mode'],
    [{ COCCI: 'none.cocci' }, 'COCCI=none.cocci: no such file'],
    [{ COCCI: 'm' }, 'there are no .cocci files here'],
    [{ J: '0' }, 'J=0: expected a number of threads, 1 or more'],
    [{ SPFLAGS: '--in-place' }, "SPFLAGS: the option '--in-place' is not supported"],
    [{ SPFLAGS: '--timeout soon' }, "SPFLAGS: '--timeout' needs a number of seconds, not 'soon'"],
    [{ DEBUG_FILE: 'm/a.ts' }, 'DEBUG_FILE=m/a.ts: the file exists'],
    [{ M: 'bad' }, "expected 'options = ...' under '[spatch]'"],
  ])('are refused: %o', async (variables, message) => {
    const files = { 'm/a.ts': CAST, 'bad/a.ts': '', 'bad/.cocciconfig': '[spatch]\n--timeout 3\n' };
    expect(await check(files, variables)).toMatchObject({ ok: false, stdout: '', messages: [message] });
  });
});

describe('trouble in one file', () => {
  it.each([
    ['a syntax error', 'let x = ;\n', 'Unexpected token'],
    ['deep brackets', `f${'('.repeat(100_000)}`, 'brackets are nested more than 500 deep'],
    ['a long sum', `ERR_PTR(PTR_ERR(${'a + '.repeat(9000)}a));`, 'the code is nested too deeply'],
    ['a huge file', 'f();\n'.repeat(1 << 20), 'it is larger than the limit of 4 MiB'],
    [
      'nested finally blocks',
      `${'try { if (a) throw 1; if (b) throw 2; } finally {'.repeat(30)}ERR_PTR(PTR_ERR(p));${'}'.repeat(30)}`,
      'the code is nested too deeply',
    ],
    ['an endless sum', `${'a + '.repeat(300_000)}a;`, 'more than 10000 operators in one expression'],
    ['endless branches', `${'if (a) {} else '.repeat(100_000)}{}`, "more than 10000 'else if' in one file"],
  ])('is reported, and the rest go on: %s', async (_name, text, message) => {
    const result = await check({ 'm/a.ts': text, 'm/b.ts': CAST });
    expect(result).toMatchObject({ ok: true, stdout: `m/b.ts${FINDING}`, messages: [`file skipped: ${message}`] });
    expect(result.diagnostics[0].location.file).toMatch(/a\.ts$/);
  });

  it('stops a rule at its time limit, and the rest go on', async () => {
    const endless = '@r@\n@@\nspin()\n@script:typescript depends on r@\n@@\nfor (;;);\n';
    const files = {
      'm/a.ts': `${CAST}spin();`,
      'p/1.cocci': `// Options: --timeout 0.5\n${endless}`,
      'p/2.cocci': GREETING,
    };
    const { ok, stdout, diagnostics } = await check(files, { COCCI: 'p', SPFLAGS: '-D who=me' });
    expect({ ok, stdout }).toEqual({ ok: true, stdout: 'me\n' });
    expect(diagnostics).toMatchObject([
      { message: expect.stringContaining('more than 0.5 s'), notes: [{ location: { line: 5 } }] },
    ]);
  });
});

describe('C=', () => {
  const LICENSED = `import { MODULE_DESCRIPTION, MODULE_LICENSE } from 'linux/module';\nMODULE_DESCRIPTION('A');\nMODULE_LICENSE('GPL');\n`;

  async function module() {
    const [cwd, directory] = [
      scratch({ Kbuild: 'obj-m := m.o\nm-y := a.o b.o\n', 'a.ts': CAST, 'b.ts': LICENSED, 'unlisted.ts': CAST }),
      await kernel(),
    ];
    const make = async (variables, targets = []) => {
      const { ok, stdout, diagnostics } = await build({
        cwd,
        directory,
        targets,
        variables: { M: '.', COCCI: ERR_CAST, ...variables },
      });
      const lines = stdout
        .replaceAll(`${cwd}/`, '')
        .split('\n')
        .filter((line) => /CHECK|^\S/.test(line));
      return ok ? lines.map((line) => line.trim()) : diagnostics.map(({ message }) => message);
    };
    return { cwd, make };
  }

  it('checks what is recompiled with C=1, and all with C=2', async () => {
    const { cwd, make } = await module();
    const everything = ['CHECK   a.ts', 'CHECK   b.ts', `a.ts${FINDING.trim()}`];
    expect(await make({ C: '1' })).toEqual(everything);
    expect(await make({ C: '1' })).toEqual([]);
    appendFileSync(join(cwd, 'b.ts'), 'export const more = 1;\n');
    expect(await make({ C: '1' })).toEqual(['CHECK   b.ts']);
    expect(await make({ C: '2', CHECK: 'scripts/coccicheck' })).toEqual(everything);
    expect(await make({ C: '2', CHECK: 'scripts/coccicheck' })).toEqual(everything);
    expect(await make({ C: '2' }, ['b.o'])).toEqual(['CHECK   b.ts']);
    expect(await make({ C: '3' })).toEqual([expect.stringContaining('expected C=1')]);
  });

  it('runs another checker on each file', async () => {
    const { make } = await module();
    expect(await make({ C: '2', CHECK: 'echo seen', CF: 'with' }, ['a.o'])).toEqual(['CHECK   a.ts', 'seen with a.ts']);
    expect(await make({ C: '2', CHECK: 'false' })).toEqual(['CHECK=false failed with status 1']);
  });
});
