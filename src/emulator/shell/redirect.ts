import type { Calls } from '../../formats/boot-protocol.ts';
import { O_APPEND, O_RDONLY, O_RDWR, O_TRUNC, O_WRONLY } from '../../formats/system-calls.ts';
import { encodeText } from '../../ground/text.ts';
import { type Channel, type Descriptors, readerOf } from './channel.ts';
import { CommandError } from './command-error.ts';
import { type Expander, expandWord } from './expand.ts';
import type { Redirection } from './syntax.ts';

const OPEN_FLAGS = { '<': O_RDONLY, '>': O_WRONLY | O_TRUNC, '>>': O_WRONLY | O_APPEND, '<>': O_RDWR };

/** The descriptors of one command: its shell's, with its redirections applied. */
export class Redirected {
  readonly descriptors: Descriptors;
  readonly #inherited: Descriptors;
  readonly #changed = new Set<number>();
  /** Files that nothing will refer to once the command is done. */
  #toClose: Channel[] = [];

  constructor(inherited: Descriptors) {
    this.#inherited = inherited;
    this.descriptors = new Map(inherited);
  }

  async apply({ descriptor, operator, target }: Redirection, expander: Expander): Promise<void> {
    const name = await expandWord(target, expander);
    this.#changed.add(descriptor);
    if (operator === '<<') {
      this.descriptors.set(descriptor, readerOf(encodeText(name)));
    } else if (operator !== '&') {
      const file = await expander.files.open(name, OPEN_FLAGS[operator]);
      this.#toClose.push(file);
      this.descriptors.set(descriptor, file);
    } else if (name === '-') {
      this.descriptors.delete(descriptor);
    } else {
      const channel = /^\d$/.test(name) ? this.descriptors.get(Number(name)) : undefined;
      if (!channel) throw new CommandError(`${name}: Bad file descriptor`);
      this.descriptors.set(descriptor, channel);
    }
  }

  /** Makes the redirections the shell's own, as `exec` does. What is `borrowed` stays open for its owner. */
  keep(borrowed: Iterable<Channel> = []): void {
    const candidates = new Set([...this.#inherited.values(), ...this.#toClose]);
    for (const descriptor of this.#changed) {
      const channel = this.descriptors.get(descriptor);
      if (channel) this.#inherited.set(descriptor, channel);
      else this.#inherited.delete(descriptor);
    }
    for (const channel of [...this.#inherited.values(), ...borrowed]) candidates.delete(channel);
    this.#toClose = [...candidates];
  }

  /** One file's release may oops, and the others must still be closed. */
  async close(sys: Calls): Promise<void> {
    const file = this.#toClose.pop();
    if (!file) return;
    try {
      await file.close?.(sys);
    } finally {
      await this.close(sys);
    }
  }
}
