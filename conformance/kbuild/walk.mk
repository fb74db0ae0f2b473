# Read before each of Linux's own makefiles. Its targets print what Linux has worked out for a directory, and descend.

walk-once = $(if $1,$(firstword $1) $(call walk-once,$(filter-out $(firstword $1),$1)))
walk-into = $(MAKE) $(build)=$(patsubst %/,%,$(dir $1)) need-builtin=1 need-modorder=1 $@
walk-over = $(foreach each,$(call walk-once,$(strip $1)),$(if $(filter %/$2,$(each)),$(call walk-into,$(each)),echo $(each)) &&) :

ifdef obj
walk-modules: ; @$(call walk-over,$(obj-m),modules.order)
walk-built-in: ; @$(call walk-over,$(real-obj-y),built-in.a)
else ifdef sub_make_done
walk-modules walk-built-in: ; @$(call walk-into,./)
endif
