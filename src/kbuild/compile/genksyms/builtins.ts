// The types and values of ES2023 and of TypeScript's own library. They are the same for every module, so a name says all.
const NAMES = `
  AggregateError Array ArrayBuffer ArrayBufferLike ArrayBufferView ArrayIterator ArrayLike AsyncDisposable
  AsyncGenerator AsyncGeneratorFunction AsyncIterable AsyncIterableIterator AsyncIterator AsyncIteratorObject Atomics
  Awaited BigInt BigInt64Array BigUint64Array Boolean CallableFunction Capitalize ConcatArray ConstructorParameters
  DataView Date Disposable Error ErrorConstructor ErrorOptions EvalError Exclude Extract FinalizationRegistry FlatArray
  Float32Array Float64Array Function Generator GeneratorFunction IArguments InstanceType Int16Array Int32Array
  Int8Array Intl Iterable IterableIterator Iterator IteratorObject IteratorResult IteratorReturnResult
  IteratorYieldResult JSON Lowercase Map MapIterator Math NewableFunction NoInfer NonNullable Number Object Omit
  OmitThisParameter Parameters Partial Pick Promise PromiseConstructor PromiseFulfilledResult PromiseLike
  PromiseRejectedResult PromiseSettledResult PropertyDescriptor PropertyDescriptorMap PropertyKey Proxy ProxyHandler
  RangeError Readonly ReadonlyArray ReadonlyMap ReadonlySet Record ReferenceError Reflect RegExp RegExpExecArray
  RegExpMatchArray Required ReturnType Set SetIterator SharedArrayBuffer String Symbol SyntaxError TemplateStringsArray
  ThisParameterType ThisType TypeError TypedPropertyDescriptor URIError Uint16Array Uint32Array Uint8Array
  Uint8ClampedArray Uncapitalize Uppercase WeakKey WeakMap WeakRef WeakSet`;

export const BUILTINS: ReadonlySet<string> = new Set(NAMES.trim().split(/\s+/));
