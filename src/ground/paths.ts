import { resolve } from 'node:path';

/** Matches every path that `normalize` might change. */
export const NOT_NORMAL = /(^|\/)\.\.?(\/|$)|\/\/|\/$|^$/;

/** `resolve`, which is slow enough to show in a large build, for a `directory` that is absolute and normal. */
export function resolveIn(directory: string, path: string): string {
  const plain = path.startsWith('./') && path[2] !== '/' ? path.slice(2) : path;
  if (directory === '/' || NOT_NORMAL.test(plain)) return resolve(directory, path);
  return plain.startsWith('/') ? plain : `${directory}/${plain}`;
}

/** Whether a path is `directory` or lies below it. Both are absolute and normal. */
export function isInside(path: string, directory: string): boolean {
  if (!path.startsWith(directory)) return false;
  return path.length === directory.length || path[directory.length] === '/' || directory === '/';
}
