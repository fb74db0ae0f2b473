/** Whether a path is `directory` or lies below it. Both are absolute and normal. */
export function isInside(path: string, directory: string): boolean {
  if (!path.startsWith(directory)) return false;
  return path.length === directory.length || path[directory.length] === '/' || directory === '/';
}
