/** Thrown by every operation of a storage whose process has been "killed". */
export class Killed extends Error {}

/** A disk in memory. Its clock moves only when told to, and its file times advance in ticks, as real ones do. */
export class MemoryStorage {
  files = new Map();
  time = 1_000_001;
  reads = [];
  /** Called before each operation. */
  before = () => {};
  #inodes = 0;

  now = () => this.time;

  stat(path) {
    this.before('stat', path);
    const file = this.files.get(path);
    return file ? [file.changed, file.modified, file.bytes.length, file.inode] : 'absent';
  }

  read(path) {
    this.before('read', path);
    this.reads.push(path);
    return this.files.get(path)?.bytes;
  }

  write(path, bytes) {
    this.before('write', path);
    this.files.delete(path);
    this.edit(path, bytes);
  }

  append(path, text) {
    this.before('append', path);
    this.edit(path, this.text(path) + text);
  }

  remove(path) {
    this.before('remove', path);
    this.files.delete(path);
  }

  /** Writes in place, as an editor may. `backdated` keeps the modification time, like `touch -r`. */
  edit(path, content, { backdated = false } = {}) {
    const old = this.files.get(path);
    const changed = this.time - (this.time % 10) + 1;
    const modified = backdated && old ? old.modified : changed;
    this.files.set(path, { bytes: Buffer.from(content), changed, modified, inode: old?.inode ?? ++this.#inodes });
  }

  text(path) {
    return this.files.get(path)?.bytes.toString();
  }
}
