// Top-level statements that the build reads and then removes. The symbol must be declared in the same file, with its
// parameter and return types spelled out: they are what its CRC covers.

/** Lets any module use a function, constant, variable or class. */
export declare function EXPORT_SYMBOL(symbol: unknown): void;
/** Lets modules with a GPL-compatible licence use a symbol. */
export declare function EXPORT_SYMBOL_GPL(symbol: unknown): void;
/** Exports a symbol to modules that say `MODULE_IMPORT_NS(namespace)`. */
export declare function EXPORT_SYMBOL_NS(symbol: unknown, namespace: string): void;
/** Exports a symbol to GPL-compatible modules that say `MODULE_IMPORT_NS(namespace)`. */
export declare function EXPORT_SYMBOL_NS_GPL(symbol: unknown, namespace: string): void;
