// What the Kbuild files of a tree ask for, as plain data that survives JSON.
//
// A path is relative to the output root, which is also where recipes run, unless it is absolute. Sources are absolute;
// whatever a rule makes is relative, so a prerequisite or a source is made by the rule that has it among its targets.
import type { Diagnostic, Location } from '../../ground/diagnostic.ts';
import type { Reads } from '../make/reads.ts';

/** Plain data too: a plan holds for as long as its request and its `reads` stay the same. */
export interface PlanRequest {
  /** The directory of the top Kbuild file: the kernel's tree, or `M=`. Absolute, like the next three. */
  sourceRoot: string;
  outputRoot: string;
  /** `$(srctree)`. */
  kernelSource: string;
  /** `$(objtree)`. */
  kernelBuild: string;
  /** Whether this is an `M=` build. */
  external: boolean;
  /** As in auto.conf: `CONFIG_X` to `y`, `m`, a number or an unquoted string. Symbols that are off are left out. */
  config: Readonly<Record<string, string>>;
  kernelRelease: string;
  /** The command line's `VAR=value` words, as typed. */
  assignments: readonly string[];
  /** Files asked for by name. They are planned even if nothing lists them, provided that something can make them. */
  goals?: readonly string[];
}

export interface PlanHost {
  /** The bytes at an absolute path, or undefined if no file is there. */
  read(path: string): Uint8Array | undefined;
  environment: Readonly<Record<string, string | undefined>>;
  /** The options of this run as MAKEFLAGS has them, such as `ks`. */
  options?: string;
  acceptsFlag(flag: string): boolean;
  acceptsLinkerFlag(flag: string): boolean;
}

export interface Plan {
  /** Every object once, in the order met. Numbers elsewhere index this. */
  objects: PlannedObject[];
  /** In link order. */
  builtIn: number[];
  /** `lib-y`: linked only if referenced. */
  library: number[];
  /** In the order of modules.order. */
  modules: PlannedModule[];
  /** Objects share their flags, which keeps the plan small. */
  flagSets: FlagSet[];
  rules: Rule[];
  /** `.NOTPARALLEL`. */
  serial: boolean;
  hostPrograms: HostProgram[];
  deviceTrees: DeviceTree[];
  userPrograms: UserProgram[];
  /** `always-y`, and `extra-y` where built-in objects are wanted: rule targets, host programs or objects. */
  always: string[];
  /** `KBUILD_EXTRA_SYMBOLS`, absolute. */
  extraSymbols: string[];
  /** Warnings, to print whenever the plan is used. Errors are thrown. */
  diagnostics: Diagnostic[];
  /** What `$(info)` printed, a line each, for stdout. */
  output: string[];
  reads: Reads;
}

export interface PlannedObject {
  /** Such as `drivers/foo.o`. */
  path: string;
  /** The `.ts` file. Without one, a rule makes the object itself, as for `foo.o_shipped`. */
  source?: string;
  /** KBUILD_MODNAME, with `_` for `-`. */
  modname: string;
  isModule: boolean;
  /** It is part of a user program. */
  isUser?: true;
  /** Indexes `flagSets`. */
  flags: number;
  /** What a rule without a recipe says must be made first, such as a generated header. */
  prerequisites?: string[];
  /** Set if there is no source and nothing to make one: the error to fail this object with. */
  problem?: Diagnostic;
}

export interface PlannedModule {
  /** Such as `drivers/foo-bar.ko`. */
  path: string;
  /** Such as `foo_bar`. */
  name: string;
  objects: number[];
  /** Whether it has a `foo-y` list, so that Linux would link a `foo.o`. */
  composite: boolean;
  ldflags: string[];
}

export interface FlagSet {
  /** Split as a shell would. */
  words: string[];
  /** The Kbuild file of the first object that has them. */
  location: Location;
}

export interface HostProgram {
  /** The executable to make, such as `lib/gen-table`. */
  path: string;
  /** The entry point comes first. */
  sources: string[];
  flags: string[];
  prerequisites: string[];
}

export interface DeviceTree {
  /** The `.dtb` or `.dtbo` to make. */
  path: string;
  source: string;
  /** `-@` in DTC_FLAGS. */
  hasSymbols: boolean;
  includePath: string[];
}

export interface UserProgram {
  /** The executable to make, such as `tools/client`. */
  path: string;
  /** The paths of its objects. */
  objects: string[];
}

export interface Rule {
  /** One run of the recipe makes them all. */
  targets: string[];
  /** Those of a group that something asks for, unless that is all of them. */
  wanted?: string[];
  /** Set for one of a target's several double-colon rules, which other rules then need by this name. */
  part?: string;
  /** All that must be made first, in make's order. */
  needs: string[];
  /** Those whose change is a reason to run. Without FORCE. */
  prerequisites: string[];
  /** Those of them that only lie behind a file with no recipe. Their age does not count. */
  indirect: string[];
  /** The targets are names, not files. */
  phony: boolean;
  /** It depends on something that is never up to date. */
  forced: boolean;
  /** `.PRECIOUS`: what a failed recipe wrote stays. */
  precious?: boolean;
  /** A link in a chain, or `.SECONDARY`: that it is missing does not put a target out of date. */
  intermediate?: boolean;
  /**
   * Undefined if expanding it looks at the world (`$(shell)`, `$(wildcard)`, `$(error)`...), which must wait until the
   * prerequisites are made: call `expandLateRecipe` then.
   */
  recipe?: Recipe;
  /** The directory whose Kbuild file has the rule, `.` at the top. */
  directory: string;
  location: Location;
}

export interface Recipe {
  /** Each runs in a shell of its own. There may be none. */
  commands: Command[];
  /** The program and arguments that a command is appended to: `/bin/sh -c` unless SHELL says otherwise. */
  shell: string[];
  /** To lay over the process's environment; null removes a variable. */
  environment: Record<string, string | null>;
  /** Runs in every build: it is phony, or depends on FORCE without `if_changed`. */
  always: boolean;
  /** It is under `if_changed`. */
  ifChanged: boolean;
  /** It has `$?`, which stands here for all the prerequisites. */
  readsNewer?: boolean;
  /** What MAKEFLAGS has beside the options of this run. */
  makeFlags: string;
}

export interface Command {
  text: string;
  /** Whether make would print `text`: it has no `@` and does not come from `cmd`, `if_changed` or `filechk`. */
  echo: boolean;
  /** It began with `-`. */
  ignoreErrors: boolean;
  /** `quiet_cmd_*`, such as `GEN     table.ts`: printed after two spaces, unless V=1 prints `text`. */
  summary?: string;
  /** `filechk`: the command's stdout is the first target's content. Write it, and print `UPD`, only if it differs. */
  capture?: boolean;
}

/** What a build would make, found without looking at sources, flags or rules. */
export interface Listing {
  /** `.ko` paths in the order of modules.order. */
  modules: string[];
  /** Built-in objects in link order, then `lib-y`, then the modules' objects. */
  objects: string[];
  diagnostics: Diagnostic[];
}

/** What the Kbuild files say may be removed, whatever the configuration. Nothing here lies outside the output root. */
export interface CleanPlan {
  /** Every directory with a Kbuild file that some configuration visits. */
  directories: string[];
  /** Existing matches of `clean-files` that no rule makes. Like the next two lists, less `no-clean-files`. */
  files: string[];
  /** What rules and `hostprogs` make, among the matches of any list. Each goes only if tkbuild did make it. */
  generated: string[];
  /** Likewise, the matches of an entry that cannot have been meant, of which `diagnostics` has warned. */
  suspect: string[];
  /** Those that are linked from parts, or copied from a shipped one. */
  objects: string[];
  diagnostics: Diagnostic[];
}
