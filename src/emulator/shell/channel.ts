// What a descriptor refers to: an open file, one end of a pipe, or the emulator's own output.
import type { Calls } from '../../formats/boot-protocol.ts';
import { MAX_TEXT_BYTES } from '../../ground/text.ts';
import { CommandError } from './command-error.ts';

const READ_SIZE = 1 << 17;

/** Whoever reads or writes makes the system call, which need not be who opened the file. */
export interface Channel {
  /** At most `count` bytes, or undefined at the end. */
  read?(sys: Calls, count: number): Promise<Uint8Array | undefined>;
  /** False if nobody reads any more. */
  write?(sys: Calls, bytes: Uint8Array): Promise<boolean>;
  close?(sys: Calls): Promise<void>;
  /** The kernel's descriptor, if it is the kernel's file. */
  fd?: number;
  isTerminal?: boolean;
}

export type Descriptors = Map<number, Channel>;

/** Asks for no more than `limit` bytes in all, since reading a device may use up what it returns. */
export async function* chunksOf(
  channel: Channel | undefined,
  sys: Calls,
  limit = Number.POSITIVE_INFINITY,
): AsyncGenerator<Uint8Array> {
  for (let left = limit; left > 0; ) {
    if (!channel?.read) throw new CommandError('read error: Bad file descriptor');
    const chunk = await channel.read(sys, Math.min(left, READ_SIZE));
    if (!chunk) return;
    left -= chunk.length;
    yield chunk;
  }
}

/** Gives these bytes, and then ends. */
export function readerOf(bytes: Uint8Array): Required<Pick<Channel, 'read'>> {
  let at = 0;
  return {
    async read(_sys, count) {
      const chunk = bytes.subarray(at, at + count);
      at += chunk.length;
      return chunk.length > 0 ? chunk : undefined;
    },
  };
}

/** Each line with its newline, which only the last may lack. */
export async function* linesOf(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Buffer> {
  let partial = new Collector();
  for await (const chunk of chunks) {
    let start = 0;
    for (let end = chunk.indexOf(10) + 1; end > 0; end = chunk.indexOf(10, start) + 1) {
      partial.add(chunk.subarray(start, end));
      yield partial.bytes();
      partial = new Collector();
      start = end;
    }
    partial.add(chunk.subarray(start));
  }
  if (partial.size > 0) yield partial.bytes();
}

export async function collect(chunks: AsyncIterable<Uint8Array>): Promise<Buffer> {
  const collector = new Collector();
  for await (const chunk of chunks) collector.add(chunk);
  return collector.bytes();
}

/** Keeps what is written to it, up to a limit, since a device may never end. */
export class Collector implements Channel {
  readonly #chunks: Uint8Array[] = [];
  size = 0;

  add(bytes: Uint8Array): void {
    this.size += bytes.length;
    if (this.size > MAX_TEXT_BYTES) throw new CommandError(`cannot hold more than ${MAX_TEXT_BYTES >> 20} MiB at once`);
    this.#chunks.push(bytes);
  }

  async write(_sys: Calls, bytes: Uint8Array): Promise<boolean> {
    this.add(bytes);
    return true;
  }

  bytes(): Buffer {
    return Buffer.concat(this.#chunks);
  }
}
