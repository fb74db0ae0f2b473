// Top-level statements that the build copies into the module's .modinfo section and then removes. Their arguments must
// be constants. `linux/module` re-exports them all.

/** Adds `tag=value` to .modinfo. */
export declare function MODULE_INFO(tag: string, value: string): void;
/** Required. A licence that is not GPL-compatible taints the kernel and rules out GPL-only symbols. */
export declare function MODULE_LICENSE(license: string): void;
export declare function MODULE_AUTHOR(author: string): void;
export declare function MODULE_DESCRIPTION(description: string): void;
export declare function MODULE_VERSION(version: string): void;
/** Another name, or a glob pattern, that `modprobe` finds this module by. */
export declare function MODULE_ALIAS(alias: string): void;
/** Modules that `modprobe` loads around this one: `'pre: a b post: c'`. */
export declare function MODULE_SOFTDEP(dependencies: string): void;
export declare function MODULE_FIRMWARE(file: string): void;
/** Allows the use of the symbols exported into a namespace. */
export declare function MODULE_IMPORT_NS(namespace: string): void;
/** Describes a `module_param`, for `modinfo`. */
export declare function MODULE_PARM_DESC(name: string, description: string): void;
