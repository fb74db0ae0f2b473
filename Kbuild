# The kernel's source tree. Initcalls of one level run in this order.
obj-y += src/kernel/
obj-y += src/formats/
obj-y += modules/
