import type { Calls } from '../../formats/boot-protocol.ts';
import type { Channel } from './channel.ts';

/**
 * A pipe with no buffer: a write returns when the reader comes back for more. So one stage of a pipeline runs at a
 * time, in an order that never varies, and a writer takes no more from a device than its reader wants.
 */
export class Pipe implements Channel {
  /** Whether a write has found that nobody reads any more. */
  isBroken = false;
  readonly #unread: Uint8Array[] = [];
  #hasWriter = true;
  #hasReader = true;
  /** Resumes whichever side is waiting. */
  #wake = (): void => {};

  /** Resolves once there is something to read, or there never will be. */
  async readable(): Promise<void> {
    while (this.#unread.length === 0 && this.#hasWriter) await this.#yield();
  }

  async read(_sys: Calls, count: number): Promise<Uint8Array | undefined> {
    await this.readable();
    const chunk = this.#unread.shift();
    if (!chunk || chunk.length <= count) return chunk;
    this.#unread.unshift(chunk.subarray(count));
    return chunk.subarray(0, count);
  }

  async write(_sys: Calls, bytes: Uint8Array): Promise<boolean> {
    if (this.#hasReader) {
      this.#unread.push(bytes);
      await this.#yield();
    }
    this.isBroken = !this.#hasReader;
    return this.#hasReader;
  }

  closeWriter(): void {
    this.#hasWriter = false;
    this.#wake();
  }

  closeReader(): void {
    this.#hasReader = false;
    this.#wake();
  }

  #yield(): Promise<void> {
    this.#wake();
    return new Promise((resolve) => {
      this.#wake = resolve;
    });
  }
}
