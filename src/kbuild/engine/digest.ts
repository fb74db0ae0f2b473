/** A short name for some content. It guards against accidents, not attacks. */
export function digest(content: string | Uint8Array): string {
  return process.getBuiltinModule('node:crypto').hash('sha1', content, 'base64url').slice(0, 22);
}
