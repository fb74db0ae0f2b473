# The check of lab 06-blocking.
. ./expect.sh

take() { dd if=/dev/hatch bs=64 count=1 "$@"; }
# A sleeper that nothing wakes is interrupted after two minutes.
on_time() { expect 1 'cut -d . -f 1 /proc/uptime'; }

## run: a reader sleeps until there is a message
insmod hatch.ko
expect soup take &
sleep 1
echo soup > /dev/hatch
wait
on_time
rmmod hatch

## run: a writer sleeps until there is room
insmod hatch.ko
echo soup > /dev/hatch
echo bread > /dev/hatch &
sleep 1
expect 'soup|bread' 'take && take'
wait
on_time
rmmod hatch

## run: O_NONBLOCK and signals end a wait
insmod hatch.ko
refused 'temporarily unavailable' 'take iflag=nonblock'
take 2> /dev/null &
sleep 1
expect S 'ps | grep -w dd | awk "{ print \$3 }"'
kill $!
echo soup > /dev/hatch
refused 'temporarily unavailable' 'echo bread | dd of=/dev/hatch oflag=nonblock'
expect soup take
rmmod hatch

## run: poll tells the state, and wakes when it changes
insmod hatch.ko
expect '/dev/hatch: POLLOUT' 'poll -w -t 0 /dev/hatch'
expect '/dev/hatch: POLLIN' 'poll -t 5000 /dev/hatch' &
sleep 1
echo soup > /dev/hatch
wait
on_time
rmmod hatch

## explore 30: each message goes to exactly one of several readers
insmod hatch.ko
for reader in 1 2 3; do expect soup take & done
sleep 1
for writer in 1 2 3; do echo soup > /dev/hatch & done
wait
on_time
rmmod hatch

## sweep: no error leaves the mutex held
insmod hatch.ko
expect soup 'echo soup | dd of=/dev/hatch oflag=nonblock && take iflag=nonblock'
rmmod hatch
