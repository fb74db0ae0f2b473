// Gives callbacks the names of their roles in a module that is not instrumented, where only V8 names the frames. A function
// takes its name from the key that it is written under.
//
//   INIT_WORK(w, () => {})     INIT_WORK(w, {"work": () => {}}["work"])
//   fops = { write() {} }      fops = { write: {"fops.write"() {}}["fops.write"] }
import type { Edits } from './edits.ts';
import type { Survey } from './survey.ts';

/** The names must lie inside whatever `around` puts round the same functions. */
export function nameByRoles(roles: Survey['roles'], text: string, edits: Edits, around: () => void): void {
  const named = roles.filter(({ node }) => !/\bsuper\b/.test(text.slice(node.start, node.end)));
  for (const { node, role } of named) edits.insert(node.end, `}["${role}"]`);
  around();
  for (const { node, parent, role } of named) {
    if (parent.type !== 'Property' || !parent.method) edits.insert(node.start, `{"${role}":`);
    else {
      edits.insert(parent.start, `${text.slice(parent.key.start, parent.key.end)}:{`);
      edits.replace(parent.key, `"${role}"`);
    }
  }
}
