// Gives host objects numbers of 16 bits, so that a record of plain integers can refer to them. An object is kept for as long
// as some record holds its number, and no longer: it may be all that keeps an unloaded module alive on the host.

const LAST_NUMBER = 0xffff;

export class Depot<T extends object> {
  private readonly numbers = new Map<T, number>();
  /** By number. 0 stands for no object. */
  private readonly objects: (T | undefined)[] = [undefined];
  private readonly holders = [0];
  private readonly spare_numbers: number[] = [];
  /** A loop brings the same object again and again. */
  private latest = 0;

  get(number: number): T | undefined {
    return this.objects[number];
  }

  /** The object's number, or 0 if there is no object or no number is left. */
  hold(object: T | undefined): number {
    if (!object) return 0;
    if (this.objects[this.latest] !== object) this.latest = this.numbers.get(object) ?? this.add(object);
    this.holders[this.latest]++;
    return this.latest;
  }

  release(number: number): void {
    if (number !== 0 && --this.holders[number] === 0) this.remove(number);
  }

  private add(object: T): number {
    const number = this.spare_numbers.pop() ?? this.objects.length;
    if (number > LAST_NUMBER) return 0;
    this.numbers.set(object, number);
    this.objects[number] = object;
    this.holders[number] = 0;
    return number;
  }

  private remove(number: number): void {
    this.numbers.delete(this.objects[number] as T);
    this.objects[number] = undefined;
    this.spare_numbers.push(number);
  }
}
