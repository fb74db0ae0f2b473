// Stand-ins that pass through the rewriter, for what can only be settled once all the text around them is known.
// Unicode keeps these code points for a program's own use, so no source has them.

/** Where text was removed. */
export const GAP = '\ufdd0';
/** Around an expression that may need parentheses. */
export const OPEN = '\ufdd1';
export const CLOSE = '\ufdd2';
/** A list with no elements, which takes one comma beside it along. */
export const EMPTY_LIST = '\ufdd3';
/** A line break that may be inside a template, so that indenting what follows would change a string. */
export const FIXED_BREAK = '\ufdd4';
/** The end of a moved `//` comment, which must also be the end of its line. */
export const COMMENT_END = '\ufdd5';

export function withoutMarkers(text: string): string {
  return text.replace(/[\ufdd0-\ufdd5]/g, '');
}

export function dropEmptyLists(text: string): string {
  return text.replace(/,\s*\ufdd3|\ufdd3(,\s*)?/g, '');
}

/** Drops the lines that removals left empty, and the spaces that they left doubled or dangling. */
export function settleWhiteSpace(text: string): string {
  const closed = !text.includes(GAP)
    ? text
    : text
        .replace(/(?<=^|\n\n|\{\n)(?:[ \t]*\ufdd0[ \t\ufdd0]*\n)+\n/g, '')
        .replace(/\n\n(?:[ \t]*\ufdd0[ \t\ufdd0]*\n)+(?=[ \t]*\})/g, '\n')
        .replace(/^[ \t]*\ufdd0[ \t\ufdd0]*(\n|$)/gm, '')
        .replace(/(?<=\S)[ \t]*\ufdd0[ \t\ufdd0]*(?=[,;)\]\n])/g, '')
        .replace(/(?<=^|[\s([])\ufdd0[ \t\ufdd0]*/g, '')
        .replaceAll(GAP, '');
  return closed.replace(/\ufdd5(?=\n|$)/g, '').replace(/[\ufdd4\ufdd5]/g, '\n');
}
