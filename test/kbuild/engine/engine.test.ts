import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { error, warning } from '../../../src/ground/diagnostic.ts';
import { Engine } from '../../../src/kbuild/engine/engine.ts';
import { filesAreUnchanged, loadSeal, saveSeal } from '../../../src/kbuild/engine/seal.ts';
import { finishAll, StepFailure } from '../../../src/kbuild/engine/step.ts';
import { Killed, MemoryStorage } from './memory-storage.ts';

/**
 * A toy toolchain. A source is words: `@x` includes the first of /src/x and /include/x, `$X` is a CONFIG_ symbol, `#...`
 * is a comment, `?` warns and `!` is an error. /out/image is all the objects in a row.
 */
async function build(storage, { config = {}, flags = '', sources = ['a', 'b'], ...options } = {}) {
  const result = { ran: [], reported: [], ok: true };
  const request = JSON.stringify([config, flags, sources]);
  const seal = loadSeal(storage, '/out');
  if (!options.alwaysMake && seal?.request === request && filesAreUnchanged(storage, seal)) {
    return { ...result, sealed: true };
  }
  const engine = new Engine({
    ...options,
    storage,
    outputRoot: '/out',
    variable: () => undefined,
    listener: {
      started: (step, reason) => result.ran.push(`${step.summary} - due to${reason}`),
      finished: () => {},
      report: ({ message }) => result.reported.push(message),
      displayPath: (path) => path,
    },
  });
  engine.config = config;
  // The toy's outputs have no format to be known by.
  engine.ownership.clear = () => undefined;
  try {
    await finishAll(sources.map((name) => engine.run(compileStep(engine, name, flags))));
    await engine.run(linkStep(engine, sources));
    engine.prune();
  } catch (thrown) {
    if (!(thrown instanceof StepFailure)) throw thrown;
    result.ok = false;
  }
  engine.save();
  if (!options.dryRun && engine.isSettled()) saveSeal(storage, '/out', { request, sightings: engine.disk.sightings() });
  return result;
}

function compileStep({ disk, config }, name, flags) {
  const [source, object] = [`/src/${name}`, `/out/${name}.o`];
  async function run() {
    const reads = { files: [], config: [] };
    const diagnostics = [];
    const read = (path) => reads.files.push(path) && disk.read(path)?.toString();
    const expand = (word) => {
      if (word === '!') diagnostics.push(error(`error in ${name}`));
      if (word === '?') diagnostics.push(warning(`warning in ${name}`));
      if (word[0] === '@') return read(`/src/${word.slice(1)}`) ?? read(`/include/${word.slice(1)}`);
      if (word[0] === '$') return reads.config.push(word.slice(1)) && config[word.slice(1)];
      return word[0] === '#' ? '' : word;
    };
    const code = (read(source) ?? '!').split(' ').map(expand).join('');
    await null;
    return { diagnostics, reads, files: [[object, flags + code]] };
  }
  const step = { name, summary: name, command: flags, inputs: [source], outputs: [object], disposable: true };
  return { ...step, run };
}

function linkStep({ disk }, sources) {
  const inputs = sources.map((name) => `/out/${name}.o`);
  const run = () => ({ files: [['/out/image', inputs.map((path) => disk.read(path)).join('|')]] });
  return { name: 'image', summary: 'image', command: inputs.join(), inputs, outputs: ['/out/image'], run };
}

async function built(options) {
  const storage = new MemoryStorage();
  storage.edit('/src/a', 'a1 @h $X');
  storage.edit('/src/b', 'b1');
  storage.edit('/include/h', 'h1');
  storage.time += 100;
  await build(storage, options);
  storage.time += 100;
  return storage;
}

describe('the engine', () => {
  it('does nothing, and reads no source, when nothing has changed', async () => {
    const storage = await built();
    storage.reads = [];
    expect(await build(storage)).toMatchObject({ ran: [], sealed: true });
    storage.files.delete('/out/.tkbuild/seal');
    expect((await build(storage)).ran).toEqual([]);
    expect(storage.reads.filter((path) => !path.includes('.tkbuild'))).toEqual([]);
  });

  const image = 'image - due to: /out/a.o';
  it.each([
    ['an edit', (s) => s.edit('/src/a', 'a2'), ['a - due to: /src/a', image]],
    ['a backdated edit', (s) => s.edit('/include/h', 'h2', { backdated: true }), ['a - due to: /include/h', image]],
    ['a touch', (s) => s.edit('/src/b', 'b1'), []],
    ['an edit that leaves the object alone', (s) => s.edit('/src/b', 'b1 #note'), ['b - due to: /src/b']],
    ['a header that shadows', (s) => s.edit('/src/h', 'h3'), ['a - due to: /src/h (new)', image]],
    ['a deleted header', (s) => s.remove('/include/h'), ['a - due to: /include/h (deleted)', image]],
    ['a deleted output', (s) => s.remove('/out/a.o'), ['a - due to target missing']],
    ['a changed output', (s) => s.edit('/out/image', 'junk'), ['image - due to target modified']],
  ])('after %s runs what it must and says why', async (_, change, ran) => {
    const storage = await built();
    change(storage);
    expect((await build(storage)).ran).toEqual(ran);
  });

  it('reruns only the steps that mention a changed symbol', async () => {
    const storage = await built({ config: { X: 1, Y: 1 } });
    expect((await build(storage, { config: { X: 1, Y: 2 } })).ran).toEqual([]);
    expect((await build(storage, { config: { X: 2, Y: 2 } })).ran).toEqual(['a - due to: X (1 -> 2)', image]);
  });

  it('notices a second edit within one tick of the clock', async () => {
    const storage = await built();
    storage.edit('/src/b', 'b2');
    await build(storage);
    storage.edit('/src/b', 'b3');
    await build(storage);
    expect(storage.text('/out/b.o')).toBe('b3');
  });

  it('repeats the warnings of a step that need not run', async () => {
    const storage = await built();
    storage.edit('/src/b', 'b1 ?');
    await build(storage);
    expect(await build(storage)).toMatchObject({ ran: [], reported: ['warning in b'] });
  });

  it('in a dry run names what follows from a change, and writes nothing', async () => {
    const storage = await built();
    storage.edit('/src/a', 'a2');
    const before = new Map(storage.files);
    expect((await build(storage, { dryRun: true })).ran).toEqual(['a - due to: /src/a', image]);
    expect(storage.files).toEqual(before);
  });

  it('removes the output of an abandoned step, unless someone has changed it', async () => {
    const storage = await built();
    storage.edit('/out/b.o', 'my own');
    await build(storage, { sources: [] });
    expect([storage.text('/out/a.o'), storage.text('/out/b.o')]).toEqual([undefined, 'my own']);
  });

  it('saves a small change beside the records, and later builds keep it', async () => {
    const storage = await built();
    const base = storage.files.get('/out/.tkbuild/records');
    for (const [path, text] of [
      ['/src/a', 'a2'],
      ['/src/b', 'b1'],
    ]) {
      storage.edit(path, text);
      storage.time += 100;
      await build(storage);
    }
    expect(storage.files.get('/out/.tkbuild/records')).toBe(base);
    storage.remove('/out/.tkbuild/seal');
    storage.reads = [];
    expect((await build(storage)).ran).toEqual([]);
    expect(storage.reads.filter((path) => !path.includes('.tkbuild'))).toEqual([]);
  });

  it('takes the state of another directory for none', async () => {
    const storage = await built();
    storage.edit('/copy/.tkbuild/seal', storage.text('/out/.tkbuild/seal'));
    expect(loadSeal(storage, '/out')).toBeDefined();
    expect(loadSeal(storage, '/copy')).toBeUndefined();
  });
});

describe('after any history', () => {
  const word = fc.constantFrom('p', 'q', '@h', '@g', '$X', '$Y', '#1', '#2', '?');
  const text = fc.oneof(
    { weight: 9, arbitrary: fc.array(word, { maxLength: 2 }) },
    { weight: 1, arbitrary: fc.constant(['!']) },
  );
  const input = fc.constantFrom('/src/a', '/src/b', '/src/h', '/include/h', '/include/g');
  const edit = fc.record({ path: input, words: text, backdated: fc.boolean() });
  const request = fc.record({
    config: fc.record({ X: fc.nat(1), Y: fc.nat(1) }),
    flags: fc.constantFrom('', '', 'O'),
    sources: fc.constantFrom(['a', 'b'], ['a', 'b'], ['b', 'a'], ['a']),
  });
  const records = ['/out/.tkbuild/records', '/out/.tkbuild/records.new'];
  const event = fc.oneof(
    fc.record({ edit }),
    fc.record({ edit, wait: fc.constant(50), compare: fc.constant(true) }),
    fc.record({ request }),
    fc.record({ editAroundBuild: input }),
    fc.record({ wait: fc.constantFrom(1, 50, 4000) }),
    fc.record({ remove: fc.constantFrom('/src/h', '/include/g', '/out/a.o', '/out/image', ...records) }),
    fc.record({ damage: fc.constantFrom(...records, '/out/.tkbuild/seal'), at: fc.nat() }),
    fc.record({ mishap: fc.constantFrom('none', 'kill', 'full disk', 'edit'), after: fc.nat(30), meanwhile: edit }),
  );

  // All edits have one length, so that the size never gives one away.
  const apply = (storage, { path, words, backdated }) => storage.edit(path, words.join(' ').padEnd(8), { backdated });

  async function buildWithMishap(storage, options, { mishap, after, meanwhile }) {
    let operations = 0;
    storage.before = (operation) => {
      if (operations++ < after) return;
      if (mishap === 'kill') throw new Killed();
      if (mishap === 'full disk' && operation === 'write') {
        throw Object.assign(new Error('no space left'), { syscall: 'write', code: 'ENOSPC' });
      }
      if (mishap === 'edit' && operations === after + 1) apply(storage, meanwhile);
    };
    await build(storage, options).catch((thrown) => {
      if (!(thrown instanceof Killed) && thrown.code !== 'ENOSPC') throw thrown;
    });
    storage.before = () => {};
  }

  async function expectSameAsClean(storage, options) {
    const clean = new MemoryStorage();
    for (const [path, { bytes }] of storage.files) if (!path.startsWith('/out/')) clean.edit(path, bytes);
    const [{ ok }, expected] = [await build(storage, options), await build(clean, options)];
    expect(ok).toBe(expected.ok);
    if (!ok) return;
    for (const path of clean.files.keys()) {
      if (!path.includes('.tkbuild')) expect(storage.text(path), path).toBe(clean.text(path));
    }
    expect((await build(storage, options)).ran).toEqual([]);
  }

  it('an incremental build equals a clean one', async () => {
    const property = fc.asyncProperty(fc.array(event, { maxLength: 40, size: 'max' }), async (events) => {
      const storage = await built();
      let options = {};
      for (const next of events) {
        if (next.edit) apply(storage, next.edit);
        if (next.request) options = next.request;
        if (next.editAroundBuild) {
          storage.edit(next.editAroundBuild, 'p');
          await build(storage, options);
          storage.edit(next.editAroundBuild, 'q');
        }
        if (next.wait) storage.time += next.wait;
        if (next.remove) storage.remove(next.remove);
        const bytes = storage.files.get(next.damage)?.bytes;
        if (bytes) bytes[next.at % bytes.length] ^= 1;
        if (next.mishap) await buildWithMishap(storage, options, next);
        if (next.compare) await expectSameAsClean(storage, options);
      }
      await expectSameAsClean(storage, options);
    });
    await fc.assert(property, { numRuns: 200 });
  });
});
