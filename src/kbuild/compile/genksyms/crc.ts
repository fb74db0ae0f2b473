// The CRC of a type. A type is a graph, with cycles and with nodes whose parts have no order, so it cannot be written
// out in one canonical text and hashed. Instead every node starts with a hash of its own text, and in each round mixes
// in the hashes of its parts. Once a round tells no more nodes apart, the hashes in use describe the whole graph.
// References are looked through, so neither the names of types nor the way that they are split into aliases counts.
//
// Modules that are already built hold these numbers: any change here makes every one of them stale.
import { isUnordered, resolveReference, type TypeNode } from '../../../formats/type-description.ts';

/** Two types in a chain that differ only this far down are the worst case; the work grows with its square. */
export const MAX_ROUNDS = 1000;

/** Undefined if the type is too deep. */
export function typeCrc(root: TypeNode, definitions: ReadonlyMap<string, TypeNode>): number | undefined {
  const { nodes, edges } = graphOf(root, definitions);
  const unordered = nodes.map(isUnordered);
  let hashes = Int32Array.from(nodes, ({ kind, text }) => hashText(hashText(0, kind), text));
  let distinct = new Set(hashes);

  for (let round = 0; round < MAX_ROUNDS; round++) {
    const previous = hashes;
    hashes = previous.map((own, index) => {
      let parts = 0;
      for (const part of edges[index] as number[]) {
        const hash = previous[part] as number;
        parts = unordered[index] ? (parts + mix(1, hash)) | 0 : mix(parts, hash);
      }
      return mix(own, parts);
    });
    const before = distinct.size;
    distinct = new Set(hashes);
    // 0 is the CRC of every symbol in a kernel without versions.
    if (distinct.size <= before)
      return (
        Int32Array.from(distinct)
          .sort()
          .reduce(mix, hashes[0] as number) >>> 0 || 1
      );
  }
  return undefined;
}

/** The nodes that `root` reaches, itself first, and the parts of each by index. */
function graphOf(root: TypeNode, definitions: ReadonlyMap<string, TypeNode>): { nodes: TypeNode[]; edges: number[][] } {
  const indexes = new Map<TypeNode, number>();
  const indexOf = (part: TypeNode) => {
    const node = resolveReference(part, definitions);
    if (!indexes.has(node)) indexes.set(node, indexes.size);
    return indexes.get(node) as number;
  };
  indexOf(root);
  const edges: number[][] = [];
  for (const node of indexes.keys()) edges.push(node.parts.map(indexOf));
  return { nodes: [...indexes.keys()], edges };
}

function hashText(seed: number, text: string): number {
  let hash = mix(seed, text.length);
  for (let at = 0; at < text.length; at++) hash = mix(hash, text.charCodeAt(at));
  return hash;
}

function mix(hash: number, value: number): number {
  let mixed = (Math.imul(hash, 0x2c9277b5) + value + 0x6d2b79f5) | 0;
  mixed = Math.imul(mixed ^ (mixed >>> 16), 0x21f0aaad);
  mixed = Math.imul(mixed ^ (mixed >>> 15), 0x735a2d97);
  return mixed ^ (mixed >>> 15);
}
