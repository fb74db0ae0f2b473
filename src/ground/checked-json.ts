// A small JSON file of our own, with a version and a checksum. One that fails either is as good as none.
import { readFileSync } from 'node:fs';
import { checksum } from './checksum.ts';

export function checkedJson(version: number, content: unknown): string {
  return `${JSON.stringify({ version, checksum: checksum(Buffer.from(JSON.stringify(content))), content })}\n`;
}

export function readCheckedJson<T>(path: string, version: number): T | undefined {
  try {
    const text = readFileSync(path, 'utf8');
    const { content } = JSON.parse(text);
    return text === checkedJson(version, content) ? content : undefined;
  } catch {
    return undefined;
  }
}
