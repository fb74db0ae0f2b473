// One build's view of the disk. Each path is looked at once, and what was seen holds until the build itself writes
// there. So a file edited during the build is recorded as the steps saw it, and the next build finds it changed.
import { encodeText, failTooLarge, MAX_TEXT_BYTES } from '../../ground/text.ts';
import { digest } from './digest.ts';
import { type Sighting, type Stamp, type Storage, sameSighting } from './storage.ts';

/** A file with this stamp has content with this digest. Kept between builds, it saves reading the file. */
export type KnownFile = readonly [stamp: Stamp, digest: string];

/** The version of a file that a dry run would have made. */
const UNMADE = 'unmade';

/** File times advance in ticks. Two writes within one tick can leave the same stamp. */
const FINE_TICK_MS = 20;
const COARSE_TICK_MS = 2000;

interface Entry {
  sighting: Sighting;
  /** Whether any later change is sure to change the stamp. */
  settled: boolean;
  version?: string;
  bytes?: Uint8Array;
}

export class Snapshot {
  private readonly entries = new Map<string, Entry>();

  constructor(
    private readonly storage: Storage,
    private readonly known: ReadonlyMap<string, KnownFile> = new Map(),
  ) {}

  exists(path: string): boolean {
    return this.look(path).sighting !== 'absent';
  }

  /** The digest of the file's content, or `absent` or `directory`. */
  version(path: string): string {
    const entry = this.look(path);
    return entry.version ?? this.load(path, entry);
  }

  read(path: string): Uint8Array | undefined {
    const entry = this.look(path);
    if (isHuge(entry.sighting)) failTooLarge(path);
    if (!entry.bytes) this.load(path, entry);
    return entry.bytes;
  }

  /** Nothing of a file that is too large to read is looked at. */
  readStart(path: string, length: number): Uint8Array | undefined {
    return isHuge(this.look(path).sighting) ? new Uint8Array(length) : this.read(path)?.subarray(0, length);
  }

  /** When it was last written. As in make, what is missing or yet to be made is newer than anything. */
  modified(path: string): number {
    const { sighting, version } = this.look(path);
    const stamp = sighting === 'directory' && version === undefined ? this.storage.stat(`${path}/`) : sighting;
    return typeof stamp === 'string' ? Number.POSITIVE_INFINITY : stamp[1];
  }

  holds(path: string, content: string | Uint8Array): boolean {
    return this.version(path) === digest(bytesOf(content));
  }

  /** Leaves a file that already has this content untouched. Returns whether it wrote. */
  write(path: string, content: string | Uint8Array, mode?: number): boolean {
    const bytes = bytesOf(content);
    const version = digest(bytes);
    if (this.version(path) === version) return false;
    this.storage.write(path, bytes, mode);
    this.entries.set(path, { sighting: this.storage.stat(path), settled: true, version, bytes });
    return true;
  }

  remove(path: string): void {
    this.storage.remove(path);
    this.forget(path);
  }

  /** For a dry run: later steps see the file as changed, or as having this content, though nothing is written. */
  pretend(path: string, content?: string | Uint8Array): void {
    const bytes = content === undefined ? undefined : bytesOf(content);
    this.entries.set(path, { sighting: 'directory', settled: false, version: bytes ? digest(bytes) : UNMADE, bytes });
  }

  /** Looks afresh next time, because a program that the build ran may have written there. */
  forget(path: string): void {
    this.entries.delete(path);
  }

  /** Takes what a program of the build has just made for as good as our own writing, however young it is. */
  adopt(path: string): void {
    if (!this.hasMoved(path)) return;
    this.entries.set(path, { sighting: this.storage.stat(path), settled: true });
  }

  /** Whether the path has changed since this build first looked at it. */
  hasMoved(path: string): boolean {
    return !sameSighting(this.look(path).sighting, this.storage.stat(path));
  }

  /** Looks afresh, and says whether the file may have been written at or after `time`. */
  mayHaveChangedSince(path: string, time: number): boolean {
    this.forget(path);
    const { sighting } = this.look(path);
    return typeof sighting !== 'string' && !isOlderThan(sighting, time);
  }

  /** What the next build may take on trust. */
  knownFile(path: string): KnownFile | undefined {
    const entry = this.entries.get(path);
    if (!entry?.version) return this.known.get(path);
    return entry.settled && typeof entry.sighting !== 'string' ? [entry.sighting, entry.version] : undefined;
  }

  /** The files of which this build has learnt something that the last did not know. */
  newlyKnown(): string[] {
    const paths: string[] = [];
    this.entries.forEach(({ sighting, settled, version }, path) => {
      if (!settled || !version || typeof sighting === 'string') return;
      if (!sameSighting(sighting, this.known.get(path)?.[0] ?? 'absent')) paths.push(path);
    });
    return paths;
  }

  /** All that was looked at. */
  sightings(): [path: string, sighting: Sighting][] {
    return Array.from(this.entries, ([path, { sighting }]) => [path, sighting]);
  }

  /** Whether every file was old enough for its stamp to vouch for it. */
  isSettled(): boolean {
    return [...this.entries.values()].every(({ settled }) => settled);
  }

  private look(path: string): Entry {
    let entry = this.entries.get(path);
    if (!entry) {
      entry = this.firstLook(path);
      this.entries.set(path, entry);
    }
    return entry;
  }

  private firstLook(path: string): Entry {
    const sighting = this.storage.stat(path);
    if (typeof sighting === 'string') return { sighting, settled: true };
    const known = this.known.get(path);
    if (known && sameSighting(known[0], sighting)) return { sighting, settled: true, version: known[1] };
    return { sighting, settled: isOlderThan(sighting, this.storage.now()) };
  }

  private load(path: string, entry: Entry): string {
    if (typeof entry.sighting === 'string') return entry.sighting;
    if (isHuge(entry.sighting)) return entry.sighting.join();
    entry.bytes = this.storage.read(path);
    entry.version = entry.bytes ? digest(entry.bytes) : 'absent';
    return entry.version;
  }
}

/** A recipe may use such a file, which is then known by its stamp alone. */
function isHuge(sighting: Sighting): boolean {
  return typeof sighting !== 'string' && sighting[2] > MAX_TEXT_BYTES;
}

function isOlderThan([changed]: Stamp, time: number): boolean {
  return time - changed > (changed % 1000 === 0 ? COARSE_TICK_MS : FINE_TICK_MS);
}

function bytesOf(content: string | Uint8Array): Uint8Array {
  return typeof content === 'string' ? encodeText(content) : content;
}
