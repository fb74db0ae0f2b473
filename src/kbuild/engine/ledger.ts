// Which files tkbuild wrote, and in which version. Records are a cache that any other release or directory discards,
// but this must outlive them, because it is how a generated file is told from one that someone wrote. It is a log of
// JSON lines, so that a kill loses none of it and a torn line only itself.
import { dirname, join, relative, resolve } from 'node:path';
import { type PackedTable, unpack } from './record-table.ts';
import { STATE_DIRECTORY } from './state-file.ts';
import type { Storage } from './storage.ts';

const HEADER = 'tkbuild ledger 1';

/** The log is rewritten once it has this many lines more than twice its entries. */
const SLACK = 100;

export class Ledger {
  private readonly path: string;
  private loaded?: Map<string, string>;
  private inRecords?: Map<string, string>;
  /** In the file. */
  private lines = 0;

  constructor(
    private readonly storage: Storage,
    private readonly root: string,
  ) {
    this.path = join(root, STATE_DIRECTORY, 'ledger');
  }

  /** Objects are too many to log, so what the ledger lacks is looked up in the records. */
  get(path: string): string | undefined {
    return this.entries().get(path) ?? this.recorded().get(path);
  }

  recorded(): ReadonlyMap<string, string> {
    this.inRecords ??= recordedOutputs(this.storage, this.root);
    return this.inRecords;
  }

  /** All that was ever written. */
  paths(): string[] {
    return [...new Set([...this.entries().keys(), ...this.recorded().keys()])];
  }

  set(versions: readonly (readonly [path: string, version: string])[]): void {
    const entries = this.entries();
    const news = versions.filter(([path, version]) => entries.get(path) !== version);
    if (news.length === 0) return;
    for (const [path, version] of news) entries.set(path, version);
    if (this.lines === 0 || this.lines > 2 * entries.size + SLACK) {
      this.lines = entries.size;
      this.storage.write(this.path, Buffer.from(HEADER + this.format([...entries])));
    } else {
      this.lines += news.length;
      this.storage.append(this.path, this.format(news));
    }
  }

  /** For records that this build cannot use and is about to replace. A directory of release 0.1.0 has nothing else. */
  takeOverRecords(): void {
    const entries = this.entries();
    this.set([...this.recorded()].filter(([path]) => !entries.has(path)));
  }

  private entries(): Map<string, string> {
    if (this.loaded) return this.loaded;
    const [header, ...lines] = textOf(this.storage, this.path).split('\n');
    const entries = header === HEADER ? lines.map(parse).filter((entry) => typeof entry?.[0] === 'string') : [];
    this.lines = entries.length;
    this.loaded = new Map(entries.map(([name, version]) => [resolve(this.root, name), String(version)]));
    return this.loaded;
  }

  private format(entries: readonly (readonly [string, string])[]): string {
    return entries.map(([path, version]) => `\n${JSON.stringify([relative(this.root, path), version])}`).join('');
  }
}

/**
 * What the records say was made, whichever release wrote them and wherever the directory then was. Nothing is taken on
 * trust by this: a file counts as made only while it has the version given here.
 */
function recordedOutputs(storage: Storage, root: string): Map<string, string> {
  const steps = ['records', 'records.new'].flatMap((name) => {
    const text = textOf(storage, join(root, STATE_DIRECTORY, name));
    try {
      return [...unpack(JSON.parse(text.slice(text.indexOf('\n') + 1)) as PackedTable).steps];
    } catch {
      return [];
    }
  });
  const plan = steps.find(([name]) => name.endsWith(`/${STATE_DIRECTORY}/plan.json`))?.[0];
  const formerRoot = plan === undefined ? root : dirname(dirname(plan));
  const outputs = steps.flatMap(([, record]) => record.outputs).filter((output) => typeof output?.[1] === 'string');
  return new Map(
    outputs
      .filter(([, path, version]) => version !== 'absent' && !path.includes(`/${STATE_DIRECTORY}/`))
      .map(([, path, version]) => [formerRoot === root ? path : resolve(root, relative(formerRoot, path)), version]),
  );
}

function textOf(storage: Storage, path: string): string {
  return typeof storage.stat(path) === 'string' ? '' : Buffer.from(storage.read(path) ?? []).toString();
}

function parse(line: string) {
  try {
    return JSON.parse(line);
  } catch {
    return undefined;
  }
}
