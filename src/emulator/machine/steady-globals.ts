// Some of the language's globals show real time, the collector's timing or the host's locale, or can block the thread.
// Each is replaced with one that the standard allows too, and that does the same in every run.

/** It runs inside the realm, so that all that it makes belongs there. Hence it can use nothing of this file. */
export const STEADY_GLOBALS = `(() => {
  const define = (object, name, value) => Object.defineProperty(object, name, { value, writable: true, configurable: true });
  delete globalThis.WebAssembly;
  for (const name of ['dispose', 'asyncDispose']) if (!Symbol[name]) define(Symbol, name, Symbol.for('Symbol.' + name));

  define(globalThis, 'WeakRef', class WeakRef {
    #target;
    constructor(target) { new WeakSet().add(target); this.#target = target; }
    deref() { return this.#target; }
    get [Symbol.toStringTag]() { return 'WeakRef'; }
  });
  define(globalThis, 'FinalizationRegistry', class FinalizationRegistry {
    #tokens = new WeakSet();
    register(_target, _held, token) { if (token !== undefined) this.#tokens.add(token); }
    unregister(token) { return this.#tokens.delete(token); }
    get [Symbol.toStringTag]() { return 'FinalizationRegistry'; }
  });
  define(Atomics, 'wait', () => { throw new TypeError('Atomics.wait cannot be called in a kernel: use wait_event()'); });
  delete Atomics.waitAsync;

  const { format, formatToParts } = Object.getOwnPropertyDescriptors(Intl.DateTimeFormat.prototype);
  Object.defineProperty(Intl.DateTimeFormat.prototype, 'format', { get() { return (date = Date.now()) => format.get.call(this)(date); } });
  define(Intl.DateTimeFormat.prototype, 'formatToParts', function (date = Date.now()) { return formatToParts.value.call(this, date); });
  for (const name of Object.getOwnPropertyNames(Intl).filter((name) => /^[A-Z]/.test(name) && name !== 'Locale')) {
    const settled = ([locales = 'en-US', options]) => [locales, name === 'DateTimeFormat' ? { timeZone: 'UTC', ...options } : options];
    define(Intl, name, new Proxy(Intl[name], {
      apply: (real, self, args) => Reflect.apply(real, self, settled(args)),
      construct: (real, args, derived) => Reflect.construct(real, settled(args), derived),
    }));
  }
})()`;
