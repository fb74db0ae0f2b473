# The check of lab 07-locking.
. ./expect.sh

move() { echo "$*" > /proc/jars; }
total() { set -- $(cat /proc/jars); echo $(($1 + $2 + $3)); }

## run: one user at a time
insmod jars.ko
move 0 2 4
refused 'out of range' 'move 0 1 7'
move 2 1 14
expect '6 24 0' 'cat /proc/jars'
rmmod jars

## explore 15: of two moves that want the same marbles, one fails
insmod jars.ko
move 0 1 8 2> /dev/null || true &
move 0 2 8 2> /dev/null || true &
wait
expect 2 'cut -d " " -f 1 /proc/jars'
rmmod jars

## explore 15: moves in opposite directions do not deadlock
insmod jars.ko
for pair in '0 1' '1 0' '1 2' '2 0'; do move $pair 3 & done
wait
expect '13 7 10' 'cat /proc/jars'
rmmod jars

## explore 15: a reader never sees a move half done
insmod jars.ko
move 1 2 5 &
move 2 0 5 &
for look in 1 2 3 4 5 6; do expect 30 total; sleep 3ms; done
wait
rmmod jars
