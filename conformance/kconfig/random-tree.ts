// Small random trees that crowd the language's corners together, each with a random .config and random answers.
import fc from 'fast-check';

/** `linux` is what Linux 6.12 reads. `classic` is what it has dropped or never had, kept to where Kconfiglib agrees with it. */
export type Dialect = 'linux' | 'classic';

export interface RandomTree {
  kconfig: string;
  config: string;
  answers: string;
  /** Once a value changes within a run, conf 6.12 goes on showing and writing the members of a choice that it hid. */
  hidesMembers: boolean;
}

type Type = 'bool' | 'tristate' | 'int' | 'hex' | 'string';

const VALUES: Record<Type, string[]> = {
  bool: ['y', 'n'],
  tristate: ['y', 'm', 'n'],
  int: ['0', '3', '7', '10', '-2', '100'],
  hex: ['0x0', '0x3', '0xA', '10', '0xff'],
  string: ['""', '"a"', '"10"', '"0xa"', '"y"', '"q\\"\\\\ #"'],
};

const RANGES = { int: ['0 7', '-2 3', '5 100', '7 7'], hex: ['0x1 0xA', '3 10', '0x0 0x3'] };

export function randomTree(dialect: Dialect): fc.Arbitrary<RandomTree> {
  return fc.noShrink(fc.infiniteStream(fc.noBias(fc.nat()))).map((numbers) => new Author(numbers, dialect).write());
}

/** An option may depend only on those made before it, and select only those made after it, so there are no loops. */
class Author {
  private readonly options: { name: string; type: Type }[] = [];
  private readonly lines: string[] = [];
  private readonly awaited: string[] = [];
  private names = 0;
  private hidesMembers = false;

  constructor(
    private readonly numbers: Iterator<number>,
    private readonly dialect: Dialect,
  ) {}

  write(): RandomTree {
    this.hidesMembers = this.chance(50);
    this.lines.push('config MODULES', 'bool "modules"', 'default y', this.isLinux ? 'modules' : 'option modules');
    this.lines.push('comment "options"');
    this.options.push({ name: 'MODULES', type: 'bool' });
    this.repeat(8, 14, () => this.entry(0));
    const assignments = [...this.options, ...this.options.filter(() => this.isLinux && this.chance(10))]
      .filter(() => this.chance(55))
      .map(({ name, type }) => `CONFIG_${name}=${this.pick(VALUES[type])}\n`.replace(/(.*)=n$/m, '# $1 is not set'));
    const answers = Array.from({ length: 30 }, () => `${this.pick(['', '', 'y', 'y', 'm', 'n', '1', '2', '7'])}\n`);
    return {
      kconfig: `${this.lines.join('\n')}\n`,
      config: assignments.join(''),
      answers: answers.join(''),
      hidesMembers: this.hidesMembers,
    };
  }

  private get isLinux(): boolean {
    return this.dialect === 'linux';
  }

  private entry(depth: number): void {
    const kind =
      depth > 1 ? 'config' : this.pick(['config', 'config', 'config', 'config', 'choice', 'menu', 'if', 'comment']);
    if (kind === 'config') this.option();
    else if (kind === 'choice') this.choice();
    else {
      this.lines.push(kind === 'if' ? `if ${this.expression()}` : `${kind} "${kind} ${this.names++}"`);
      if (kind !== 'if') this.maybe(40, () => `depends on ${this.expression()}`);
      if (kind === 'menu') this.maybe(30, () => `visible if ${this.expression().replace(/\bm\b/g, 'y')}`);
      if (kind === 'comment') return;
      this.repeat(1, 3, () => this.entry(depth + 1));
      this.lines.push(`end${kind}`);
    }
  }

  private option(): void {
    const awaited = this.chance(50) ? this.awaited.shift() : undefined;
    const name = awaited ?? `S${this.names++}`;
    const type = this.pick<Type>(
      awaited ? ['bool', 'tristate'] : ['bool', 'tristate', 'tristate', 'int', 'hex', 'string'],
    );
    const isLogical = type === 'bool' || type === 'tristate';
    this.repeat(1, this.chance(20) ? 2 : 1, () => {
      this.lines.push(`${this.chance(15) ? 'menuconfig' : 'config'} ${name}`, type);
      const hasPrompt = this.lines.at(-2)?.startsWith('menu') || this.chance(75);
      if (hasPrompt) this.lines.push(`prompt "${name.toLowerCase()}"${this.guard()}`);
      this.repeat(0, 1, () => this.lines.push(`depends on ${this.expression()}`));
      this.repeat(0, 2, () =>
        this.lines.push(`default ${isLogical ? this.expression() : this.value(type)}${this.guard()}`),
      );
      if (!this.isLinux && !isLogical) this.lines.push(`def_${type} ${this.pick(VALUES[type])}`);
      if (this.isLinux && (type === 'int' || type === 'hex'))
        this.maybe(50, () => `range ${this.pick(RANGES[type])}${this.guard()}`);
      if (isLogical)
        this.repeat(0, 2, () =>
          this.lines.push(
            `${this.isLinux ? this.pick(['select', 'imply']) : 'select'} ${this.laterOption()}${this.guard()}`,
          ),
        );
      this.maybe(10, () => `${this.isLinux ? 'help' : '---help---'}\n\t  Some\n\n\t    words.`);
    });
    this.options.push({ name, type });
  }

  private choice(): void {
    const type: Type = this.isLinux ? 'bool' : this.pick(['bool', 'tristate']);
    const members = Array.from({ length: this.between(1, 4) }, () => `C${this.names++}`);
    this.lines.push(this.isLinux ? 'choice' : `choice G${this.names++}`, `prompt "choose"${this.guard()}`);
    if (!this.isLinux) this.maybe(40, () => 'optional');
    this.maybe(30, () => `depends on ${this.expression()}`);
    this.repeat(0, 2, () => this.lines.push(`default ${this.pick(members)}${this.guard()}`));
    for (const name of members) {
      this.lines.push(`config ${name}`, `${type} "${name.toLowerCase()}"${this.hidesMembers ? this.guard() : ''}`);
      this.maybe(this.hidesMembers ? 25 : 0, () => `depends on ${this.expression()}`);
      this.maybe(this.isLinux || type === 'tristate' ? 20 : 0, () => `select ${this.laterOption()}`);
    }
    this.lines.push('endchoice');
    this.options.push(...members.map((name) => ({ name, type })));
  }

  private laterOption(): string {
    if (this.awaited.length === 0 || this.chance(40)) this.awaited.push(`T${this.names++}`);
    return this.pick(this.awaited);
  }

  private expression(depth = 0): string {
    const { name, type } = this.pick(this.options.slice(this.chance(50) ? -2 : 0));
    const shape = this.between(depth > 1 ? 3 : 0, 11);
    if (shape === 0) return `!(${this.expression(depth + 1)})`;
    if (shape <= 2)
      return `(${this.expression(depth + 1)} ${this.pick(['&&', '||', '||'])} ${this.expression(depth + 1)})`;
    if (shape === 3) return this.pick(['y', 'y', 'm', 'n', 'UNDEFINED']);
    if (shape === 4) return `!${name}`;
    if (shape > 5 && (type === 'bool' || type === 'tristate')) return name;
    // Kconfiglib gives a number that has no value the text '', and Linux gives it 0.
    if (!this.isLinux && (type === 'int' || type === 'hex')) return name;
    const other = this.isLinux && this.chance(20) ? this.pick(this.options).name : this.value(type);
    const operator = this.pick(this.isLinux ? ['=', '!=', '!=', '<', '<=', '>', '>='] : ['=', '!=']);
    // On `BOOL != y`, conf 6.12 gives wrong answers or crashes.
    return type === 'bool' && operator === '!=' && other === 'y' ? `!${name}` : `${name} ${operator} ${other}`;
  }

  private value(type: Type): string {
    const earlier = this.options.filter((option) => this.isLinux && option.type === type);
    return earlier.length > 0 && this.chance(25) ? this.pick(earlier).name : this.pick(VALUES[type]);
  }

  private guard(): string {
    return this.chance(25) ? ` if ${this.expression()}` : '';
  }

  private maybe(percent: number, line: () => string): void {
    if (this.chance(percent)) this.lines.push(line());
  }

  private repeat(least: number, most: number, action: () => void): void {
    for (let times = this.between(least, most); times > 0; times--) action();
  }

  private chance(percent: number): boolean {
    return this.between(0, 99) < percent;
  }

  private pick<T>(items: readonly T[]): T {
    return items[this.between(0, items.length - 1)] as T;
  }

  private between(least: number, most: number): number {
    return least + (this.numbers.next().value % (most - least + 1));
  }
}
