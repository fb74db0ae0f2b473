// Something for each symbol, by id. The solver copies a configuration at every step and then changes little of it, so
// copies share their pages until one writes.

const PAGE_BITS = 7;
const PAGE_SIZE = 1 << PAGE_BITS;

type Page<Item> = (Item | undefined)[];

export class Table<Item> {
  private pages: (Page<Item> | undefined)[] = [];
  /** The pages that no other table has. */
  private own: (Page<Item> | undefined)[] = [];

  get(id: number): Item | undefined {
    return this.pages[id >> PAGE_BITS]?.[id & (PAGE_SIZE - 1)];
  }

  set(id: number, item: Item | undefined): void {
    const page = this.own[id >> PAGE_BITS] ?? this.takeOver(id >> PAGE_BITS);
    page[id & (PAGE_SIZE - 1)] = item;
  }

  get isEmpty(): boolean {
    return this.pages.length === 0;
  }

  clear(): void {
    this.pages = [];
    this.own = [];
  }

  copy(): Table<Item> {
    const copy = new Table<Item>();
    copy.pages = this.pages.slice();
    this.own = [];
    return copy;
  }

  private takeOver(index: number): Page<Item> {
    const page = this.pages[index]?.slice() ?? new Array(PAGE_SIZE).fill(undefined);
    this.pages[index] = page;
    this.own[index] = page;
    return page;
  }
}
