# The check of lab 11-i2c.
. ./expect.sh

BUS=/sys/bus/i2c/devices
OWNER=$BUS/1-0050/owner
start() { modprobe i2c-core && insmod nametag.ko && echo nametag 0x50 > $BUS/i2c-1/new_device; }

## run: it takes a chip that answers, and no other
start
expect '' "cat $OWNER"
echo nametag 0x51 > $BUS/i2c-1/new_device
refused 'No such file' "ls $BUS/1-0051/owner"
rmmod nametag

## run: a name is stored across pages, and its neighbours are unharmed
start
printf Al > $OWNER
expect Al "cat $OWNER"
printf 'a name that fills all of 32 bytes' | head -c 32 > $OWNER
expect 'a name that fills all of 32 byte' "cat $OWNER"
expect '0xff|0x20|0x65|0xff' 'for at in 0x10 0x14 0x34 0x35; do i2cget -f -y 1 0x50 $at; done'
rmmod nametag

## run: a chip that dies in the middle of a write gives an error
start
echo dead after 1 > /sys/kernel/debug/sim/24c02/fault
refused 'No such device or address' "printf 'more than a page' > $OWNER"
rmmod nametag

## sweep: every error is handled
start
expect 'more than a page' "printf 'more than a page' > $OWNER && cat $OWNER"
rmmod nametag
