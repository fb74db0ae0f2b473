/// A list walk reads the next link from the current entry, so it must not go on once that is unlinked or freed.
/// The _safe iterators read it first.
//
// Confidence: High

virtual patch, context, org, report

@r exists@
identifier walk = {list_for_each, list_for_each_entry, list_for_each_entry_reverse};
identifier unlink = {list_del, list_del_init, list_move, list_move_tail};
identifier free = {kfree, kvfree, vfree, kfree_sensitive, kmem_cache_free};
identifier item, field;
expression layout;
position p, removal;
@@
  for (const item of walk@p(...)) {
    ... when any
    \(unlink@removal(\(item\|layout.at(item).field\), ...)\|free@removal(..., item)\);
    ... when != \(break;\|return ...;\|throw ...;\)
        when any
  }

// An entry may be on several lists. Taking it off another does this one no harm.
@walked@
identifier r.walk;
constant name;
position r.p;
@@
  walk@p(..., name)

@script:typescript@
field << r.field;
name << walked.name;
@@
cocci.include_match(name.slice(1, -1) === field);

@depends on patch@
position r.p;
@@
(
- list_for_each@p
+ list_for_each_safe
|
- list_for_each_entry@p
+ list_for_each_entry_safe
)

@depends on context@
identifier f;
position r.removal;
@@
* f@removal(...)

@script:typescript depends on report@
removal << r.removal;
walk << r.walk;
item << r.item;
p << r.p;
@@
coccilib.report.print_report(removal[0], `ERROR: ${walk} on line ${p[0].line} goes on from ${item} after this`);

@script:typescript depends on org@
removal << r.removal;
walk << r.walk;
item << r.item;
p << r.p;
@@
coccilib.org.print_todo(removal[0], `ERROR: ${walk} on line ${p[0].line} goes on from ${item} after this`);
coccilib.org.print_link(p[0], 'loop');
