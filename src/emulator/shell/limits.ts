// What keeps a runaway script from taking the host's memory, or for ever. docs/emulator.md lists them.

/** How deep compound commands, `$(...)` and `source` may nest. */
export const MAX_NESTING = 64;
/** How deep functions may call one another. */
export const MAX_CALLS = 1000;
/** Rounds of `while` and `until`, and calls of functions, in one run that is not at a terminal's prompt. */
export const MAX_ROUNDS = 1_000_000;
/** The same in a search, where nobody sees what the commands print. */
export const MAX_SEARCH_ROUNDS = 10_000;
export const MAX_PIPELINE = 256;
/** That are running at once. */
export const MAX_JOBS = 4096;
/** Of one command, and the characters in all of them, or in one variable. */
export const MAX_WORDS = 1 << 20;
export const MAX_CHARACTERS = 64 << 20;
/** That one pattern may lead through. */
export const MAX_MATCHES = 65_536;
/** Of one command at a prompt, which is parsed again after each. */
export const MAX_TYPED_LINES = 2000;
