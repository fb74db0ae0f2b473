# The check of lab 12-dma.
. ./expect.sh

FIRST=/sys/bus/pci/devices/0000:00:01.0/contents
SECOND=/sys/bus/pci/devices/0000:00:02.0/contents
start() { insmod vault.ko && pci add 1234:11e8; }

## run: a text goes to the card and comes back
start
expect '' "cat $FIRST"
echo gold and silver > $FIRST
expect 'gold and silver' "cat $FIRST"
printf '%03000d' 7 > $FIRST
expect 007 "tail -c 3 $FIRST"
rmmod vault

## run: an interrupt that is not the card's does not end a transfer
start
echo gold > $FIRST &
sleep 500us
irq "$(cat ${FIRST%/*}/irq)"
wait
expect gold "cat $FIRST"
rmmod vault

## explore 10: two cards work side by side
start
pci add 1234:11e8
expect gold "echo gold > $FIRST && cat $FIRST" &
sleep 500us
expect silver "echo silver > $SECOND && cat $SECOND" &
wait
rmmod vault

## sweep: every error is handled
start
expect gold "echo gold > $FIRST && cat $FIRST"
rmmod vault
