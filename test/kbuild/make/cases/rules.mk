#### automatic variables
#! files: a b c
all: a b a | c
	echo $@ / $< / $^ / $+ / $| / $?
#### directory and file parts
#! files: x/a y/z/b c
all: out/f
out/f: x/a y/z/b c
	echo $(@D) $(@F) $(<D) $(<F) $(^D) $(^F)
#### no prerequisites
all:
	echo [$<] [$^] [$(<D)] [$(@D)]
#### a recipe after a semicolon
all: ; echo a # kept
	echo b
#### an empty recipe
all: x
	echo all
x: ;
#### a comment hides a semicolon
all: # ; echo no
	echo yes
#### prerequisites add up, those with the recipe first
#! files: a b c
all: a
all: b
	echo $^ / $<
all: c
#### the last recipe wins
all:
	echo 1
all:
	echo 2
#### several targets share a recipe
all: a b
a b:
	echo $@
#### grouped targets run once
all: a b
a b &:
	echo $@
#### grouped targets need a recipe
a b &: c
#### a prerequisite is made once
all: a b
a b: c
	echo $@
c:
	echo $@
#### order-only prerequisites are made
all: | dir
	echo [$^]
dir:
	mkdir $@
#### a normal prerequisite is not also order-only
#! files: a b
all: a | a b
	echo $^ / $|
#### a bar without spaces
#! files: a b
all: a|b
	echo $^ / $|
#### recipes are expanded late and prerequisites early
#! files: 1
v = 1
all: $v
	echo $v $^
v = 2
#### prefixes
all:
	@echo a
	-echo b
	 @ - echo c
#### a prefix from a variable
q = @
all:
	$qecho a
#### blank lines and comments inside a recipe
all:
	echo a

# note
	echo b
	
	# for the shell
#### continuations reach the shell
all:
	echo a \
	  b \
c
#### continuations inside a reference do not
all:
	echo $(subst a,b,a \
	   a)
#### continuations inside a shell substitution
all:
	echo $$(echo a \
	   b)
#### a canned recipe is several commands
define steps
echo 1
@echo 2 \
 3

echo $@
endef
all:
	$(steps)
#### dollars
all:
	echo $$HOME $${a}
#### an assignment ends a rule
all:
	echo a
v = 1
	echo b
#### a recipe indented with spaces
all:
    echo a
#### a recipe with no rule
; echo a
#### a rule with no targets
$(unset): a
	echo no
all:
	echo yes
#### a colon from a variable
#! files: a
r = all: a
$r
	echo $^
#### a whole rule from a variable
r = all: ; echo $$@
$r
#### a semicolon from a variable
s = ; echo a
all: $s
#### rules from eval
define rule
$1: ; echo $$@ $2
all: $1
endef
$(foreach n,a b,$(eval $(call rule,$n,<$n>)))
#### a continued prerequisite list
#! files: a b
all: a \
	b
	echo $^
#### leading ./ is dropped
all: ./a
	echo $^
././a:
	echo $@
#### wildcards in prerequisites
#! files: b.c a.c
all: *.c
	echo $^
#### an escaped colon
all: a\:b
a\:b:
	echo made
#### an escaped hash
all: a\#b
a\#b:
	echo '$@'
#### a double-colon rule
all::
	echo 1
other::
other::
#### single and double colons do not mix
all:
all::
#### a circle is broken
all: a
a: b
	echo $@
b: a
	echo $@
#### a pattern rule
#! files: a.in
all: a.out
%.out: %.in
	echo $@ $< $*
#### a pattern without a slash matches in directories
#! files: d/src-a.in
all: d/gen-a.out
gen-%.out: src-%.in
	echo $@ $< $* $(*D) $(*F)
#### a pattern with a slash
#! files: in/d/a
all: out/d/a
out/%: in/%
	echo $@ $< $*
#### plain prerequisites of a pattern rule
#! files: d/a.in common extra
all: d/a.out
d/a.out: extra
%.out: %.in common
	echo $^
#### order-only prerequisites of a pattern rule
#! files: a.in
all: a.out
%.out: %.in | dir
	echo $^ / $|
dir:
	echo $@
#### the shortest stem wins
all: lib-a.out
%.out:
	echo general
lib-%.out:
	echo specific
#### the first of equal stems wins
#! files: a.x a.y
all: a.out
%.out: %.x
	echo x
%.out: %.y
	echo y
#### a pattern rule whose source is missing is passed over
#! files: a.y
all: a.out
%.out: %.x
	echo x
%.out: %.y
	echo y
#### a source that a rule makes will do
all: a.out
%.out: %.in
	echo $@
a.in:
	echo $@
#### pattern rules chain
#! files: a.1
.SECONDARY:
all: a.3
%.3: %.2
	echo $@
%.2: %.1
	echo $@
#### a direct rule beats a chain
#! files: a.1 a.x
all: a.3
%.3: %.2
	echo chain
%.2: %.1
	echo chain
%.3: %.x
	echo direct
#### a pattern rule is replaced
all: a.out
%.out:
	echo 1
%.out:
	echo 2
#### a pattern rule is cancelled
#! files: a.x a.y
all: a.out
%.out: %.x
	echo x
%.out: %.y
	echo y
%.out: %.x
#### a pattern rule with two targets runs once
#! files: a.y
all: a.c a.h
%.c %.h: %.y
	echo $@
#### an explicit recipe beats a pattern
all: a.out
%.out:
	echo pattern
a.out:
	echo explicit
#### phony targets skip the patterns
.PHONY: a.out
all: a.out
	echo all
%.out:
	echo no
#### patterns and names do not mix
%.out a: b
	echo
#### a static pattern rule
#! files: a.in b.in common
all: a.out b.out
a.out b.out: %.out: %.in common
	echo $@ $^ $*
#### a static pattern keeps the directory in the stem
#! files: in/d/a
all: d/a.out
d/a.out: %.out: in/%
	echo $* $<
#### a target that does not match its static pattern
all: b
b: %.out: %.in
	echo $@ [$^]
#### a static pattern without a percent
a: b: c
#### two static patterns
a: %.x %.y: c
#### an empty static pattern
a: : c
#### a target's variable
v = global
all: v = own
all: ; echo $v
#### prerequisites inherit variables
all: v = all
all: a
a: ; echo $v
#### private variables are not inherited
v = global
all: private v = all
all: a ; echo $v
a: ; echo $v
#### a private global is out of sight in recipes
private v = global
$(info $v)
all: ; echo [$v]
#### a target's += adds to the final global
all: v += own
v = global
all: ; echo $v
#### += through a chain of targets
v := 0
all: v += 1
all: v += 2
a: v += 3
all: a ; echo $v
a: ; echo $v
#### a target's += with nothing to add to
all: v += own
all: ; echo [$v]
#### a target's := is expanded at once
x = 1
all: y = own
all: v := $x $y
x = 2
all: ; echo $v
#### a target's ?=
a = global
all: a ?= own
all: b ?= own
all: ; echo $a $b
#### a target's variable and the command line
#! args: a=cmd b=cmd c=cmd
all: a = own
all: override b = own
all: c += own
all: ; echo $a $b $c
#### a target's value keeps its semicolon
all: v = a;b
all: ; echo '$v'
#### a target's value may use $@
all: v = <$@>
all: ; echo '$v'
#### several targets, one variable
a b: v = 1
all: a b c
a b c: ; echo $@ $v
#### a pattern's variable
%.out: v = pattern
all: a.out b
a.out b: ; echo $@ $v
#### the more specific pattern wins
a%.out: v = specific
%.out: v = general
all: ab.out
ab.out: ; echo $v
#### patterns and targets add up
v = 0
%.out: v += 1
a%.out: v += 2
ab.out: v += 3
all: ab.out
ab.out: ; echo $v
#### a pattern's := is expanded at once
x = 1
%.out: v := $x $$y
x = 2
all: a.out
a.out: ; echo '$v'
#### vpath
#! files: src/a.in other/b.txt
vpath %.in src
vpath %.txt nowhere:other
all: a.in b.txt
	echo $^
#### VPATH and a pattern rule
#! files: src/a.in
VPATH = src
all: a.out
%.out: %.in
	echo $< $@
#### another recipe prefix
.RECIPEPREFIX = >
all:
>echo a \
>b
#### functions in a recipe
#! files: a.c
all:
	echo $(wildcard *.c) $(shell echo $@)
#### an error in a recipe that is not needed
all: ; echo fine
other: ; $(error never)
#### an error in a recipe that is
all:
	$(error stop)
#### eval in a recipe
all:
	$(eval v := $@)
	echo $v
#### the default goal is the first target
first: ; echo no
$(info $(.DEFAULT_GOAL))
all: ; echo yes
