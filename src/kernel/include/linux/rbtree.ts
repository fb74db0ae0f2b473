// Red-black trees, linked through an `rb_node` in each entry. The caller does the comparing: with `rb_add` and `rb_find`, or by
// walking down `rb_left` and `rb_right` itself and then calling `rb_link_node` and `rb_insert_color`.
import { WARN } from 'linux/bug';
import { container_of, type Fields, NULL, type Ptr, ptr, type Struct, static_alloc, struct } from 'linux/types';
import { __atomic_load } from '../../lib/atomic';

/** The link that an entry embeds. The lowest bit of its parent's address is set if it is black. */
export const rb_node = struct('rb_node', { __rb_parent_color: ptr, rb_right: ptr, rb_left: ptr });
/** A tree. A zeroed one is empty. */
export const rb_root = struct('rb_root', { rb_node: ptr });

type Node = Ptr<typeof rb_node>;
type Root = Ptr<typeof rb_root>;
type Side = 'rb_left' | 'rb_right';

/** The address of a new static tree, empty. For a field of a struct, set its `rb_node` to NULL. */
export function RB_ROOT(name = 'rb_root'): Root {
  return static_alloc(rb_root, name);
}

/** Whether a tree has no entries. It may be asked without the tree's lock. */
export function RB_EMPTY_ROOT(root: Root): boolean {
  return __atomic_load(ptr, root, 'once') === NULL;
}

/** Marks a node as being in no tree. `rb_erase` does not. */
export function RB_CLEAR_NODE(node: Node): void {
  rb_node.at(node).__rb_parent_color = node;
}

/** Whether a node is so marked. */
export function RB_EMPTY_NODE(node: Node): boolean {
  return rb_node.at(node).__rb_parent_color === node;
}

/** A node's parent, or NULL. */
export function rb_parent(node: Node): Node {
  return rb_node.at(node).__rb_parent_color & ~3;
}

/** The struct that a node is the given field of. @member rb_node */
export function rb_entry<F extends Fields, Tag extends string>(
  node: Node,
  layout: Struct<F, Tag>,
  field: keyof F & string,
): Ptr<Struct<F, Tag>> {
  return container_of(node, layout, field);
}

/** `rb_entry`, or NULL for NULL. @member rb_node */
export function rb_entry_safe<F extends Fields, Tag extends string>(
  node: Node,
  layout: Struct<F, Tag>,
  field: keyof F & string,
): Ptr<Struct<F, Tag>> {
  return node ? container_of(node, layout, field) : NULL;
}

/**
 * Hangs a node at `link`, the address of the NULL at which a search ended: `parent + offsetof(rb_node, 'rb_left')`,
 * say, or the root. `rb_insert_color` must follow.
 */
export function rb_link_node(node: Node, parent: Node, link: Ptr): void {
  const is_below = !parent || link === parent + rb_node.offsets.rb_left || link === parent + rb_node.offsets.rb_right;
  if (!is_below)
    throw new RangeError("rb_link_node(): the link is not the address of the parent's rb_left or rb_right");
  if (CONFIG_DEBUG_LIST) WARN(ptr.load(link), 'rb_link_node(): the link is not NULL, so the nodes below it are lost');
  Object.assign(rb_node.at(node), { __rb_parent_color: parent, rb_left: NULL, rb_right: NULL });
  ptr.store(link, node);
}

/** Balances a tree after `rb_link_node`. */
export function rb_insert_color(added: Node, root: Root): void {
  if (is_astray('rb_insert_color', added, root)) return;
  let node = added;
  while (is_red(rb_parent(node))) {
    const parent = rb_parent(node);
    const grandparent = rb_parent(parent);
    if (WARN(!grandparent, 'rb_insert_color(): the root is red, so an earlier rb_link_node() was not followed by this'))
      return;
    const side = side_of(parent, grandparent);
    const uncle = child(grandparent, opposite(side));
    paint(grandparent, false);
    if (is_red(uncle)) {
      paint(parent, true);
      paint(uncle, true);
      node = grandparent;
      continue;
    }
    if (side_of(node, parent) !== side) lift(node, root);
    const top = child(grandparent, side);
    lift(top, root);
    paint(top, true);
    return;
  }
  if (!rb_parent(node)) paint(node, true);
}

/** Takes a node out of its tree. */
export function rb_erase(node: Node, root: Root): void {
  if (is_astray('rb_erase', node, root)) return;
  // A node with two children gives its place to the next one, and it is that one's place which goes.
  const { rb_left, rb_right } = rb_node.at(node);
  const gone = rb_left && rb_right ? extreme(rb_right, 'rb_left') : node;
  const heir = child(gone, 'rb_left') || child(gone, 'rb_right');
  const [parent, was_red] = [rb_parent(gone), is_red(gone)];
  const side = parent ? side_of(gone, parent) : 'rb_left';
  attach(heir, parent, side, root);
  if (gone !== node) take_place(node, gone, root);
  if (heir) paint(heir, true);
  else if (!was_red) make_up_black(parent === node ? gone : parent, side, root);
}

/** Puts `entry` where `old` is. They must sort alike. */
export function rb_replace_node(old: Node, entry: Node, root: Root): void {
  if (!is_astray('rb_replace_node', old, root)) take_place(old, entry, root);
}

/** The first node in order, or NULL. */
export function rb_first(root: Root): Node {
  return extreme(rb_root.at(root).rb_node, 'rb_left');
}

/** The last node in order, or NULL. */
export function rb_last(root: Root): Node {
  return extreme(rb_root.at(root).rb_node, 'rb_right');
}

/** The node after this one, or NULL. */
export function rb_next(node: Node): Node {
  return neighbour(node, 'rb_right');
}

/** The node before this one, or NULL. */
export function rb_prev(node: Node): Node {
  return neighbour(node, 'rb_left');
}

/** Adds a node, after any that equal it. `less` says whether its first node comes before its second. */
export function rb_add(node: Node, root: Root, less: (a: Node, b: Node) => unknown): void {
  rb_find_add(node, root, (a, b) => (less(a, b) ? -1 : 1));
}

/** Adds a node and returns NULL, unless one equals it, which it returns. `compare` is negative, 0 or positive. */
export function rb_find_add(node: Node, root: Root, compare: (a: Node, b: Node) => number): Node {
  const { parent, link } = search(node, root, compare);
  const equal = ptr.load(link);
  if (equal) return equal;
  rb_link_node(node, parent, link);
  rb_insert_color(node, root);
  return NULL;
}

/** A node for which `compare` gives 0, or NULL. It is negative if the key comes before the node. */
export function rb_find<K>(key: K, root: Root, compare: (key: K, node: Node) => number): Node {
  return ptr.load(search(key, root, compare).link);
}

/**
 * Every struct, children before their parent. The loop may free the one that it is at, but not call `rb_erase`.
 * @member rb_node
 */
export function* rbtree_postorder_for_each_entry_safe<F extends Fields, Tag extends string>(
  root: Root,
  layout: Struct<F, Tag>,
  field: keyof F & string,
): Generator<Ptr<Struct<F, Tag>>> {
  for (let node = deepest(rb_root.at(root).rb_node); node; ) {
    const parent = rb_parent(node);
    const right = parent && child(parent, 'rb_right');
    const next = right && right !== node ? deepest(right) : parent;
    yield container_of(node, layout, field);
    node = next;
  }
}

function search<K>(key: K, root: Root, compare: (key: K, node: Node) => number): { parent: Node; link: Ptr } {
  let [parent, link]: Ptr[] = [NULL, root];
  for (let node = ptr.load(link); node; node = ptr.load(link)) {
    const order = compare(key, node);
    if (order === 0) break;
    [parent, link] = [node, node + rb_node.offsets[order < 0 ? 'rb_left' : 'rb_right']];
  }
  return { parent, link };
}

/** The paths down one side of `parent` have one black node too few. */
function make_up_black(parent: Node, side: Side, root: Root): void {
  if (!parent) return;
  const far = opposite(side);
  if (is_red(child(parent, far))) {
    paint(child(parent, far), true);
    paint(parent, false);
    lift(child(parent, far), root);
  }
  const sibling = child(parent, far);
  const nephew = [child(sibling, far), child(sibling, side)].find(is_red);
  if (!nephew) {
    paint(sibling, false);
    const above = rb_parent(parent);
    if (is_red(parent)) paint(parent, true);
    else if (above) make_up_black(above, side_of(parent, above), root);
    return;
  }
  if (side_of(nephew, sibling) === side) lift(nephew, root);
  const top = child(parent, far);
  lift(top, root);
  paint(top, !is_red(parent));
  paint(child(top, far), true);
  paint(parent, true);
}

/** Rotates a node into its parent's place. */
function lift(node: Node, root: Root): void {
  const parent = rb_parent(node);
  const [above, side] = [rb_parent(parent), side_of(node, parent)];
  attach(child(node, opposite(side)), parent, side, root);
  attach(node, above, above ? side_of(parent, above) : side, root);
  attach(parent, node, opposite(side), root);
}

function take_place(old: Node, node: Node, root: Root): void {
  const parent = rb_parent(old);
  rb_node.at(node).__rb_parent_color = rb_node.at(old).__rb_parent_color;
  attach(node, parent, parent ? side_of(old, parent) : 'rb_left', root);
  for (const side of ['rb_left', 'rb_right'] as const) attach(child(old, side), node, side, root);
}

/** `node` may be NULL, and so may `parent`, for the root. */
function attach(node: Node, parent: Node, side: Side, root: Root): void {
  if (parent) rb_node.at(parent)[side] = node;
  else rb_root.at(root).rb_node = node;
  if (node) rb_node.at(node).__rb_parent_color = parent + Number(!is_red(node));
}

/** Reports a node from which the links do not lead up to the root. */
function is_astray(caller: string, node: Node, root: Root): boolean {
  if (!CONFIG_DEBUG_LIST) return false;
  let top = node;
  for (let up = rb_parent(top); up && child(up, side_of(top, up)) === top; up = rb_parent(top)) top = up;
  return WARN(top !== rb_root.at(root).rb_node, '%s(): the node at %px is not in this tree', caller, node);
}

function neighbour(from: Node, side: Side): Node {
  if (RB_EMPTY_NODE(from)) return NULL;
  if (child(from, side)) return extreme(child(from, side), opposite(side));
  let node = from;
  while (rb_parent(node) && child(rb_parent(node), side) === node) node = rb_parent(node);
  return rb_parent(node);
}

function extreme(from: Node, side: Side): Node {
  let node = from;
  while (node && child(node, side)) node = child(node, side);
  return node;
}

function deepest(node: Node): Node {
  const below = node && (child(node, 'rb_left') || child(node, 'rb_right'));
  return below ? deepest(below) : node;
}

function child(node: Node, side: Side): Node {
  return rb_node.at(node)[side];
}

function side_of(node: Node, parent: Node): Side {
  return child(parent, 'rb_left') === node ? 'rb_left' : 'rb_right';
}

function opposite(side: Side): Side {
  return side === 'rb_left' ? 'rb_right' : 'rb_left';
}

function is_red(node: Node): boolean {
  return node !== NULL && (rb_node.at(node).__rb_parent_color & 1) === 0;
}

function paint(node: Node, is_black: boolean): void {
  rb_node.at(node).__rb_parent_color = rb_parent(node) + Number(is_black);
}
