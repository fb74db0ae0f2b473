// Each module makes seeded random changes to a structure and to a plain model of it, and warns where they differ.
import { itLogs } from './cases.ts';

const CHECK = `const below = get_random_u32_below;
  function same(what: string, got: unknown, expected: unknown) {
    const [a, b] = [got, expected].map((value) => JSON.stringify(value));
    WARN_ONCE(a !== b, '%s gave %s, and not %s', what, a, b);
  }`;
const agrees = (body) => [`${CHECK}\n${body}`, []];

itLogs({
  bitmaps: agrees(`function init() {
    for (const size of [1, 63, 64, 65, 200]) {
      const maps = [0, 1, 2].map(() => DECLARE_BITMAP('map', size)), [a, b, c] = maps;
      const models = maps.map(() => new Array<boolean>(size).fill(false)), [ma, mb, mc] = models;
      const next = (model: boolean[], value: boolean, from: number) => (model.indexOf(value, from) + 1 || size + 1) - 1;
      const all = (model: boolean[], value: boolean) => model.flatMap((bit, nr) => (bit === value ? [nr] : []));
      const combine = (how: (x: boolean, y: boolean) => boolean) => ma.map((x, nr) => (mc[nr] = how(x, mb[nr]))).includes(true);
      for (let step = 0; step < 60; step++) {
        const which = below(2), map = maps[which], model = models[which], nr = below(size), count = below(size - nr + 1), was = model[nr];
        [
          () => { same('set', [test_and_set_bit, __test_and_set_bit, test_and_set_bit_lock][below(3)](nr, map), was); model[nr] = true; },
          () => { same('clear', [test_and_clear_bit, __test_and_clear_bit][below(2)](nr, map), was); model[nr] = false; },
          () => { [change_bit, __change_bit, test_and_change_bit][below(3)](nr, map); model[nr] = !was; },
          () => { [set_bit, __set_bit][below(2)](nr, map); model[nr] = true; },
          () => { [clear_bit, __clear_bit, clear_bit_unlock][below(3)](nr, map); model[nr] = false; },
          () => { bitmap_set(map, nr, count); model.fill(true, nr, nr + count); },
          () => { bitmap_clear(map, nr, count); model.fill(false, nr, nr + count); },
          () => { (was ? bitmap_zero : bitmap_fill)(map, size); model.fill(!was); },
        ][below(8)]();
        [
          () => same('and', bitmap_and(c, a, b, size), combine((x, y) => x && y)),
          () => same('andnot', bitmap_andnot(c, a, b, size), combine((x, y) => x && !y)),
          () => { bitmap_or(c, a, b, size); combine((x, y) => x || y); },
          () => { bitmap_xor(c, a, b, size); combine((x, y) => x !== y); },
          () => { bitmap_complement(c, a, size); combine((x) => !x); },
        ][below(5)]();
        same('bits', [[...for_each_set_bit(map, size)], [...for_each_clear_bit(c, size)]], [all(model, true), all(mc, false)]);
        same('find', [find_next_bit(map, size, nr), find_next_zero_bit(map, size, nr), find_last_bit(map, size), test_bit(nr, map)],
          [next(model, true, nr), next(model, false, nr), all(model, true).at(-1) ?? size, model[nr]]);
        same('whole', [bitmap_weight(c, size), bitmap_empty(c, size), bitmap_full(c, size)], [all(mc, true).length, !mc.includes(true), !mc.includes(false)]);
        same('pair', [bitmap_equal(a, b, size), bitmap_subset(a, b, size), bitmap_intersects(a, b, size)],
          [ma.every((x, i) => x === mb[i]), ma.every((x, i) => !x || mb[i]), ma.some((x, i) => x && mb[i])]);
        const area = bitmap_find_next_zero_area(map, size, 0, 3, 1);
        same('area', area + 3 > size ? -1 : area, model.findIndex((_, i) => i % 2 === 0 && i + 3 <= size && !model.slice(i, i + 3).includes(true)));
      }
    }
    return 0;
  }`),

  rbtrees: agrees(`const item = struct('item', { key: u32, node: rb_node }), root = RB_ROOT();
    const key_of = (node: Ptr) => item.at(rb_entry(node, item, 'node')).key;
    function make(key: number) {
      const p = static_alloc(item, 'item');
      item.at(p).key = key;
      return item.at(p).node;
    }
    /** How many black nodes each path down has. */
    function height(node: Ptr, parent: Ptr, under_red: boolean): number {
      if (!node) return 0;
      const { __rb_parent_color: word, rb_left, rb_right } = rb_node.at(node), black = word % 2;
      const left = height(rb_left, node, !black);
      same('shape', [rb_parent(node), under_red && !black, left], [parent, false, height(rb_right, node, !black)]);
      return left + black;
    }
    function init() {
      const model: Ptr[] = [];
      for (let step = 0; step < 400; step++) {
        const key = below(60), at = below(model.length || 1), grows = step % 200 < 100 ? 7 : 2;
        if (model.length === 0 || below(10) < grows) {
          const node = make(key);
          rb_add(node, root, (a, b) => key_of(a) < key_of(b));
          model.splice(model.filter((other) => key_of(other) <= key).length, 0, node);
        } else if (below(8) === 0) rb_replace_node(model[at], (model[at] = make(key_of(model[at]))), root);
        else rb_erase(model.splice(at, 1)[0], root);
        height(rb_root.at(root).rb_node, NULL, true);
        same('find', rb_find(key, root, (k, node) => k - key_of(node)) !== NULL, model.some((node) => key_of(node) === key));
        if (step % 10) continue;
        const [up, down] = [[rb_first(root)], [rb_last(root)]];
        while (up[0]) { up.unshift(rb_next(up[0])); down.unshift(rb_prev(down[0])); }
        same('order', [up.slice(1).reverse(), down.slice(1), RB_EMPTY_ROOT(root)], [model, model, model.length === 0]);
        const post = [...rbtree_postorder_for_each_entry_safe(root, item, 'node')].map((p) => item.at(p).node);
        same('postorder', [post.toSorted(), post.some((node, i) => post.slice(0, i).includes(rb_parent(node)))], [model.toSorted(), false]);
      }
      return 0;
    }`),

  hash_tables: agrees(`const item = struct('item', { key: u32, node: hlist_node });
    const holder = struct('holder', { flag: u8, table: DECLARE_HASHTABLE(3) });
    function init() {
      const { table } = holder.at(static_alloc(holder, 'holder')), model = new Set<Ptr>();
      const items = Array.from({ length: 30 }, () => static_alloc(item, 'item'));
      hash_init(table);
      for (let step = 0; step < 300; step++) {
        const p = items[below(30)], { node } = item.at(p), key = below(20);
        same('hashed', hash_hashed(node), model.has(p));
        if (model.delete(p)) [hash_del, hash_del_rcu][below(2)](node);
        else { item.at(p).key = key; [hash_add, hash_add_rcu][below(2)](table, node, key); model.add(p); }
        const matching = (all: Iterable<Ptr>) => [...all].filter((q) => item.at(q).key === key);
        rcu_read_lock();
        same('bucket', matching([hash_for_each_possible, hash_for_each_possible_rcu][below(2)](table, item, 'node', key)), matching(model).reverse());
        rcu_read_unlock();
        same('all', [...hash_for_each(table, item, 'node')].sort(), [...model].sort());
      }
      for (const p of hash_for_each_safe(table, item, 'node')) hlist_del(item.at(p).node);
      same('empty', [hash_empty(table), hash_32(1, 8), hash_64(1, 36 - 4)], [true, 0x61, 0x61c88646]);
      const head = HLIST_HEAD('head'), [a, b, c, d] = items.map((p) => item.at(p).node);
      hlist_add_head(b, head); hlist_add_before(a, b); hlist_add_behind(d, b); hlist_add_before(c, d);
      same('list', [...hlist_for_each(head)], [a, b, c, d]);
      return 0;
    }`),

  indices:
    agrees(`const xa = DEFINE_XARRAY('xa'), pool = DEFINE_XARRAY_ALLOC1('pool'), ids = DEFINE_IDA('ids'), map = DEFINE_IDR('map');
    function init() {
      const [mx, mp, mi, mr] = [0, 1, 2, 3].map(() => new Map<number, number>());
      const sorted = (model: Map<number, number>) => [...model].sort(([a], [b]) => a - b);
      function lowest(model: Map<number, number>, min: number, max: number, entry: number, full: number) {
        for (let id = min; id <= max; id++) if (!model.has(id)) { model.set(id, entry); return id; }
        return full;
      }
      let cursor = 0;
      for (let step = 0; step < 400; step++) {
        const at = below(24), max = at + below(4), entry = xa_mk_value(step), far = at * 2 ** 33, old = mx.get(far) ?? NULL, id = { value: 0 };
        [
          () => { same('store', xa_store(xa, far, entry, GFP_KERNEL), old); mx.set(far, entry); },
          () => { same('erase', below(2) ? xa_erase(xa, far) : xa_store(xa, far, NULL, GFP_KERNEL), old); mx.delete(far); },
          () => { same('insert', xa_insert(xa, far, entry, GFP_KERNEL), old ? -EBUSY : 0); mx.set(far, old || entry); },
          () => { same('cmpxchg', xa_cmpxchg(xa, far, NULL, entry, GFP_KERNEL), old); mx.set(far, old || entry); },
          () => same('xa_alloc', xa_alloc(pool, id, entry, XA_LIMIT(at, max), GFP_KERNEL) || id.value, lowest(mp, at || 1, max, entry, -EBUSY)),
          () => { xa_erase(pool, at); mp.delete(at); },
          () => same('ida_alloc', ida_alloc_range(ids, at, max, GFP_KERNEL), lowest(mi, at, max, 0, -ENOSPC)),
          () => { if (mi.delete(at)) ida_free(ids, at); },
          () => same('idr_alloc', idr_alloc(map, entry, at, max + 1, GFP_KERNEL), lowest(mr, at, max, entry, -ENOSPC)),
          () => {
            const onwards = lowest(mr, cursor, 23, entry, -ENOSPC), expected = onwards < 0 ? lowest(mr, 0, 23, entry, -ENOSPC) : onwards;
            same('cyclic', idr_alloc_cyclic(map, entry, 0, 24, GFP_KERNEL), expected);
            if (expected >= 0) cursor = expected + 1;
          },
          () => { same('idr_remove', idr_remove(map, at), mr.get(at) ?? NULL); mr.delete(at); },
          () => { same('idr_replace', idr_replace(map, entry, at), mr.get(at) ?? -ENOENT); if (mr.has(at)) mr.set(at, entry); },
        ][below(12)]();
        same('walk', [[...xa_for_each(xa)], [...xa_for_each(pool)], [...idr_for_each_entry(map)]], [mx, mp, mr].map(sorted));
        same('load', [xa_load(xa, far), idr_find(map, at), ida_is_empty(ids)], [mx.get(far) ?? NULL, mr.get(at) ?? NULL, mi.size === 0]);
      }
      xa_destroy(xa); xa_destroy(pool); ida_destroy(ids); idr_destroy(map);
      return 0;
    }`),

  fifos_of_elements: agrees(`const holder = struct('holder', { flag: u8, fifo: DECLARE_KFIFO(s32, 8) });
    const buffer = static_alloc(array(s32, 12), 'buffer');
    function init() {
      const inline = holder.at(static_alloc(holder, 'holder')).fifo, dynamic = DECLARE_KFIFO_PTR('dynamic', s32);
      INIT_KFIFO(inline);
      same('alloc', [kfifo_alloc(dynamic, 1, GFP_KERNEL), kfifo_alloc(dynamic, 5, GFP_KERNEL)], [-EINVAL, 0]);
      for (const fifo of [inline, dynamic]) {
        const model: number[] = [];
        Object.assign(kfifo.at(fifo.address), { in: 2 ** 32 - 50, out: 2 ** 32 - 50 });
        for (let step = 0; step < 200; step++) {
          const values = Array.from({ length: below(12) }, () => below(2000) - 1000), got = { value: 0 };
          const loaded = (count: number) => values.slice(0, count).map((_, i) => s32.load(buffer + 4 * i));
          values.forEach((value, i) => { s32.store(buffer + 4 * i, value); });
          [
            () => { const fits = values.slice(0, 8 - model.length); same('in', kfifo_in(fifo, buffer, values.length), fits.length); model.push(...fits); },
            () => { same('put', kfifo_put(fifo, -step), Number(model.length < 8)); if (model.length < 8) model.push(-step); },
            () => same('out', loaded(kfifo_out(fifo, buffer, values.length)), model.splice(0, values.length)),
            () => same('out_peek', loaded(kfifo_out_peek(fifo, buffer, values.length)), model.slice(0, values.length)),
            () => same('get', kfifo_get(fifo, got) ? got.value : null, model.shift() ?? null),
            () => same('peek', kfifo_peek(fifo, got) ? got.value : null, model[0] ?? null),
            () => { if (model.shift() !== undefined) kfifo_skip(fifo); },
          ][below(7)]();
          same('state', [kfifo_len(fifo), kfifo_avail(fifo), kfifo_is_full(fifo), kfifo_peek_len(fifo)], [model.length, 8 - model.length, model.length === 8, model.length * 4]);
        }
      }
      kfifo_free(dynamic);
      return 0;
    }`),

  fifos_of_records: agrees(`const buffer = static_alloc(char(400), 'buffer');
    function init() {
      for (const [layout, longest] of [[STRUCT_KFIFO_REC_1(32), 12], [STRUCT_KFIFO_REC_2(1024), 400]] as const) {
        const fifo = layout.at(static_alloc(layout, 'fifo')), model: string[] = [];
        INIT_KFIFO(fifo);
        for (let step = 0; step < 200; step++) {
          const text = \`\${step}\`.repeat(longest).slice(0, below(longest)), room = kfifo_size(fifo) - model.join('').length - model.length * fifo.recsize;
          same('state', [kfifo_avail(fifo), kfifo_peek_len(fifo), kfifo_is_empty(fifo)], [Math.max(room - fifo.recsize, 0), model[0]?.length ?? 0, !model.length]);
          if (below(2)) {
            const fits = text.length + fifo.recsize <= room;
            same('in', kfifo_in(fifo, text, text.length), fits ? text.length : 0);
            if (fits) model.push(text);
          } else if (model.length > 0 && below(4) === 0) { kfifo_skip(fifo); model.shift(); }
          else same('out', read_string(buffer, kfifo_out(fifo, buffer, text.length)), (model.shift() ?? '').slice(0, text.length));
        }
      }
      return 0;
    }`),

  fifos_for_dma:
    agrees(`const fifo = static_alloc(kfifo, 'fifo'), list = static_alloc(array(scatterlist, 4), 'list') as Ptr;
    function init() {
      if (kfifo_alloc(fifo, 16, GFP_KERNEL)) return -ENOMEM;
      const lengths = (count: number) => for_each_sg(list, count).map((sg) => scatterlist.at(sg).length);
      kfifo_in(fifo, '0123456789ab', 12);
      kfifo_skip_count(fifo, 10);
      sg_init_table(list, 4);
      same('room', lengths(kfifo_dma_in_prepare(fifo, list, 4, 100)), [4, 10]);
      memcpy(sg_virt(list), 'cdef', 4);
      memcpy(sg_virt(sg_next(list)), 'gh', 2);
      kfifo_dma_in_finish(fifo, 6);
      const pieces = for_each_sg(list, kfifo_dma_out_prepare(fifo, list, 4, 100));
      same('data', pieces.map((sg) => read_string(sg_virt(sg), scatterlist.at(sg).length)), ['abcdef', 'gh']);
      kfifo_dma_out_finish(fifo, 7);
      same('rest', kfifo_len(fifo), 1);
      kfifo_free(fifo);
      return 0;
    }`),
});
