#### recursive variables see later values
a = $(b)
b = 1
$(info $a)
#### simple variables do not
a := $(b)
b = 1
$(info [$a])
#### the POSIX spelling of :=
b = 1
a ::= $b
b = 2
$(info $a $(flavor a))
#### ?= leaves an empty variable alone
a =
a ?= 1
b ?= $c
c = 2
$(info [$a] $b $(flavor b))
#### += keeps the flavour
a = $x
b := $x
a += $x
b += $x
x = 1
$(info [$a] [$b])
#### += on an unset variable is recursive
a += $x
x = 1
$(info $a $(flavor a))
#### += on an empty variable adds no space
a =
a += x
b :=
b += y
$(info [$a] [$b])
#### += of nothing adds no space
a = x
a +=
b := y
b += $(unset)
c = z
c += $(unset)
$(info [$a] [$b] [$c])
#### != runs a command and is recursive
b = 1
a != printf '$$b\nx\n\n'
$(info [$a] $(flavor a))
#### trailing space stays and leading space goes
a =	  x  
$(info [$a])
#### space before a comment stays
a = x # note
$(info [$a])
#### an escaped hash
a = x\#y
b = x\\#y
c = x\\\#y
$(info $a $b $c)
#### a hash inside a reference
a := $(subst #,-,a#b) # note
b := $(subst x,\#,axb)
$(info $a $b)
#### a dollar before a hash
a = x$#y
$(info $(value a))
#### a comment continues
a = 1 # note \
a = 2
$(info [$a])
#### continuation lines
a = one   \
	   two\
three \
  \
  four
$(info [$a])
#### a continuation at either end
a = \
  x \

$(info [$a])
#### two backslashes do not continue
a = x\\
b = y
$(info $a $b)
#### three backslashes do
a = x\\\
y
$(info $a)
#### a dollar at the end
a = x$
b := y$
$(info $a $b)
#### a dollar before a continuation
a = x$\
   y
$(info $a)
#### computed names
k = obj
v = y
$k-$v += a.o
$(k)-$(unset) += b.o
$(info $(obj-y) $(obj-))
#### a name with a function in it
obj-$(subst m,y,m) := a.o
obj-$(if a,m,n) := b.o
$(info $(obj-y) $(obj-m))
#### a name with a substitution reference in it
v = m
obj-$(v:m=y) += a.o
$(info $(obj-y))
#### names with punctuation
a/b.c-d+e = 1
a?b = 2
a!b := 3
$(info $(a/b.c-d+e) $(a?b) $(a!b))
#### no spaces around the operators
a:=1
a+=2
b?=3
c=d=e
$(info $a $b $c)
#### a colon in a value
a = b: c
d := e;f
$(info $a $d)
#### an empty name
$(unset) = 1
#### two words before the operator
a b = 1
#### keywords as names
export = 1
override := 2
define = 3
include = 4
ifdef = 5
else = 6
private += 7
$(info $(export) $(override) $(define) $(include) $(ifdef) $(else) $(private))
#### an assignment after a tab, outside a rule
	a = 1
$(info $a)
#### self-reference
a = $a x
$(info $a)
#### self-reference that is never expanded
a = $a x
$(info fine)
#### a malformed value that is never expanded
a = $(b
$(info fine)
#### a variable that redefines itself once
a = $(eval a := $(shell echo once))$a
$(info $a $a $(flavor a))
#### the command line wins
#! args: a=cmd
a = file
a += more
$(info $a $(origin a))
#### override wins over the command line
#! args: a=cmd b=cmd
override a = file
override b += more
$(info $a $(origin a) $b)
#### an override holds against later assignments
override a = 1
a = 2
a += 3
$(info $a)
#### flavours on the command line
#! args: a=$b c:=$b d+=1 d+=2 obj-m=x.o
b = late
$(info $a [$c] $d $(obj-m))
#### a command-line += adds to the environment
#! env: a=env
#! args: a+=cmd
$(info $a $(origin a))
#### the file wins over the environment
#! env: a=env b=env c=env
a = file
b += file
c ?= file
$(info $a $b $c $(origin a) $(origin b) $(origin c))
#### the environment is expanded
#! env: a=$b
b = 1
$(info $a)
#### SHELL does not come from the environment
#! env: SHELL=/bin/false
$(info $(shell echo fine))
#### SHELL can be set
SHELL := /bin/echo
.SHELLFLAGS := flags
$(info $(shell a;b))
#### undefine
#! env: b=env
a = 1
undefine a
undefine b
a ?= 2
$(info $a $(origin b))
#### undefine and the command line
#! args: a=1 b=2
undefine a
override undefine b
$(info [$a] [$b])
#### define keeps its lines
define a
one
  two # not a comment

	three
endef
$(info [$a])
#### an empty define
define a
endef
define b


endef
$(info [$a] [$b])
#### define with operators
x = 1
define a :=
$x
endef
define a +=
$x
endef
define a ?=
no
endef
define b =
$x
endef
x = 2
$(info $a $b)
#### nested defines
define a
define b
inner
endef
endef
$(eval $a)
$(info $b)
#### continuations in a define
define a
one \
   two
endef
$(info $a)
#### endef after a tab is text
define a
	endef
  endef # the real one
$(info [$a])
#### a define with a computed name
n = a
define $n-b  
x
endef
$(info $(a-b))
#### override define
#! args: a=cmd
override define a
file
endef
$(info $a)
#### an unterminated define
define a
x
#### a stray endef
endef
#### text after define and endef
define a = extra
x
endef extra
$(info $a)
#### export defines what it names
export a b
unexport c
$(info $(origin a) $(flavor b) $(origin c))
#### export with an assignment
export a := 1
export override b = 2
override export c += 3
$(info $a $b $c $(origin c))
#### include
#! file: one.mk a := 1
#! file: sub/two.mk b := $(notdir $(lastword $(MAKEFILE_LIST)))
include one.mk sub/two.mk
$(info $a $b)
#### include with a wildcard
#! file: a.mk x += a
#! file: b.mk x += b
include *.mk
$(info $x)
#### optional includes
-include nowhere
sinclude nowhere*
include $(unset)
$(info fine)
#### a missing include
include nowhere
#### an error in an included file
#! file: bad.mk oops
include bad.mk
#### eval of several lines
define template
$1-y := $2
ifeq ($2,b)
$1-y += extra
endif
endef
$(foreach n,a b,$(eval $(call template,m$n,$n)))
$(info $(ma-y) / $(mb-y))
#### a conditional left open in an eval
$(eval ifdef a)
#### a line that expands to nothing
$(unset) $(unset)
$(info fine)
#### a line that expands to an assignment is not one
a = b = 1
$a
#### a line of text
hello
#### a line of text after a tab
	hello
#### a function call after a tab
	$(info no)
#### a comment after a tab
	# note
$(info fine)
#### a deep recursion that ends
down = $(if $1,$(call down,$(wordlist 2,999,$1)),end)
$(info $(call down,$(shell seq 200)))
