// Compiles vmlinux and modules in the realm, once each, and turns V8's stack frames back into their sources.

import { Script } from 'node:vm';
import type { Frame, StackTrace } from '../../formats/boot-protocol.ts';
import type { ImageFactory } from '../../formats/image.ts';
import { isInspected, sourceMapComment } from './debugger.ts';
import type { Realm } from './realm.ts';
import { ImageMap } from './source-map.ts';

interface Image {
  module: string | undefined;
  map: ImageMap;
  stripped: () => boolean;
  /** By offset in the code. Null for a place that has no source. */
  frames: Map<number, Frame | null>;
}

interface Compiled {
  script: Script;
  factory: ImageFactory;
}

interface CompiledModule {
  code: string;
  sourceMap: string | undefined;
  factory: ImageFactory;
}

const ERROR_DEPTH = 48;

export class Images {
  /** By the file name that V8 knows the code by. */
  private readonly images = new Map<string, Image>();
  /** The latest of each name. */
  private readonly modules = new Map<string, CompiledModule>();
  private readonly callSites = new WeakMap<object, NodeJS.CallSite[]>();

  constructor(private readonly realm: Realm) {
    realm.globals.Error.stackTraceLimit = ERROR_DEPTH;
    realm.globals.Error.prepareStackTrace = (error, sites) => {
      this.callSites.set(error, sites);
      if (Object.getPrototypeOf(error) === realm.globals.Object.prototype) return '';
      const lines = this.resolve(sites).map((frame) => `\n    at ${frame.function} (${frame.file}:${frame.line})`);
      return `${error.name}: ${error.message}${lines.join('')}`;
    };
  }

  /** `module` is undefined for vmlinux. */
  compile(
    module: string | undefined,
    code: string,
    sourceMap: () => string | undefined,
    cachedData?: Buffer,
  ): Compiled {
    const filename = `tkemu:${this.images.size}/${module ?? 'vmlinux'}`;
    const script = new Script(isInspected() ? code + sourceMapComment(module, sourceMap()) : code, {
      filename,
      cachedData,
    });
    const factory = this.realm.evaluate(script);
    if (typeof factory !== 'function') throw new TypeError('its code is not an image');
    this.images.set(filename, {
      module,
      map: new ImageMap(sourceMap),
      stripped: () => !sourceMap(),
      frames: new Map(),
    });
    return { script, factory: factory as ImageFactory };
  }

  compileModule(name: string, code: string, sourceMap: string | undefined): ImageFactory {
    const known = this.modules.get(name);
    if (known?.code === code && known.sourceMap === sourceMap) return known.factory;
    const { factory } = this.compile(name, code, () => sourceMap);
    this.modules.set(name, { code, sourceMap, factory });
    return factory;
  }

  captureStack(depth: number, above: (...args: never[]) => unknown): StackTrace {
    const { Error: RealmError } = this.realm.globals;
    // V8 asks the realm that made the object how to format its stack.
    const trace = new this.realm.globals.Object();
    RealmError.stackTraceLimit = depth;
    RealmError.captureStackTrace(trace, above);
    RealmError.stackTraceLimit = ERROR_DEPTH;
    return trace;
  }

  frames(trace: unknown): Frame[] {
    if (typeof trace !== 'object' || trace === null) return [];
    // V8 hands over its frames when `stack` is first read.
    void (trace as StackTrace).stack;
    return this.resolve(this.callSites.get(trace) ?? []);
  }

  private resolve(sites: NodeJS.CallSite[]): Frame[] {
    const frames: Frame[] = [];
    // A task is resumed by the host. What lies under that, up to the functions that await it, is not the task's.
    let underTask = false;
    for (const site of sites) {
      const image = this.images.get(site.getFileName() ?? '');
      if (!image && site.getFileName() && frames.length > 0) underTask = true;
      if (!image || (underTask && !site.isAsync())) continue;
      if (!image.frames.has(site.getPosition())) image.frames.set(site.getPosition(), frameOf(site, image));
      const frame = image.frames.get(site.getPosition());
      if (frame) frames.push(frame);
    }
    return frames;
  }
}

function frameOf(site: NodeJS.CallSite, { module, map, stripped }: Image): Frame | null {
  const position = stripped()
    ? { file: `${module}.ko`, line: 0, column: 0 }
    : map.find(site.getLineNumber() ?? 1, site.getColumnNumber() ?? 1);
  if (!position) return null;
  // The C library is no more a program's own code than the kernel is a module's.
  const isOwn = module && !position.file.startsWith('src/libc/');
  return { function: site.getFunctionName() || '<anonymous>', ...position, ...(isOwn && { module }) };
}
