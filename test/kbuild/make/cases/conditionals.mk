#### ifeq and ifneq
ifeq (a,a)
$(info 1)
endif
ifneq (a,a)
$(info 2)
else
$(info 3)
endif
#### space next to the comma does not count
ifeq (a  ,  a)
$(info same)
endif
#### space next to the brackets does
ifeq ( a,a)
$(info 1)
endif
ifeq (a,a )
$(info 2)
endif
#### space from a variable does
s := a 
ifeq ($s,a)
$(info same)
endif
#### quotes
ifeq "a" 'a'
$(info 1)
endif
ifneq 'a b'   "a  b"
$(info 2)
endif
ifeq "" ""
$(info 3)
endif
#### brackets and commas in the operands
ifeq ($(subst a,b,a),$(if x,b,c))
$(info 1)
endif
ifeq ((a,b),(a,b))
$(info 2)
endif
ifeq (a,a,b)
$(info 3)
endif
#### empty operands
ifeq (,)
$(info 1)
endif
ifeq ($(unset),)
$(info 2)
endif
#### ifdef looks at the text, not the expansion
a = $(unset)
b =
ifdef a
$(info a)
endif
ifdef b
$(info b)
endif
ifndef c
$(info c)
endif
#### ifdef with a computed name
n = a
a = 1
ifdef $n
$(info yes)
endif
ifdef $(unset)
$(info no)
endif
#### ifdef of two names
ifdef a b
endif
#### ifdef and the environment
#! env: a=1 b=
ifdef a
$(info a)
endif
ifdef b
$(info b)
endif
#### else if
a = 2
ifeq ($a,1)
$(info 1)
else ifeq ($a,2)
$(info 2)
else ifdef a
$(info 3)
else
$(info 4)
endif
#### later conditions are not expanded
ifeq (a,a)
else ifeq ($(error never),)
endif
#### nesting
ifdef unset
  ifeq ($(error never),)
  else
    $(info 1)
  endif
else
  ifndef unset
    $(info 2)
  endif
endif
#### skipped lines may be anything
ifdef unset
this is not make $(
ifeq nonsense
endif
endif
$(info fine)
#### a skipped define hides its endif
ifdef unset
define a
endif
endef
endif
$(info fine)
#### comments after conditionals
ifeq (a,b) # one
else # two
$(info fine)
endif # three
#### conditionals after a tab, outside a rule
	ifeq (a,a)
	a = 1
	endif
$(info $a)
#### a continued condition
ifeq (a, \
      a)
$(info same)
endif
#### text after ifeq
ifeq (a,a) extra
$(info taken)
endif
#### text after else and endif
ifdef a
else extra
$(info taken)
endif extra
#### no space after ifeq
ifeq(a,a)
endif
#### no comma
ifeq (a)
endif
#### no closing bracket
ifeq (a,b
endif
#### no quotes
ifeq a a
endif
#### two elses
ifdef a
else
else
endif
#### a stray else
else
#### a stray endif
endif
#### a missing endif
ifdef a
#### a conditional cannot span files
#! file: end.mk endif
ifndef a
include end.mk
#### conditionals choose recipe lines
all:
ifdef unset
	echo 1
else
	echo 2
endif
	echo 3
#### a conditional chooses the rule
ifdef unset
other:
else
all:
endif
	echo $@
#### a conditional after a tab in a rule is a command
all:
	ifdef a
	endif
