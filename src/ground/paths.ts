/** Whether a path is `directory` or lies below it. Both are absolute and normal. */
export function isInside(path: string, directory: string): boolean {
  return path.startsWith(directory) && (path.length === directory.length || path[directory.length] === '/');
}
