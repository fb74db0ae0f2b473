/** Prints each warning once, however many machines give it. */
export function noticePrinter(): (text: string) => void {
  const printed = new Set<string>();
  return (text) => {
    if (!printed.has(text)) process.stderr.write(text);
    printed.add(text);
  };
}
