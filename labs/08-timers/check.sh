# The check of lab 08-timers.
. ./expect.sh

boil() { echo "$1" > /sys/kernel/kettle/boil; }

## run: it whistles once, when the time is up
insmod kettle.ko
boil 300
sleep 290ms
logged kettle ''
sleep 80ms
logged kettle whistle
sleep 5
logged kettle ''
rmmod kettle

## run: a new time replaces the old one, and 0 switches it off
insmod kettle.ko
boil 100
boil 1000
sleep 900ms
logged kettle ''
sleep 200ms
logged kettle whistle
boil 100
boil 0
sleep 1
logged kettle ''
rmmod kettle

## explore 8: it can be unloaded before, at and after the boil
for delay in 1ms 38ms 40ms 42ms 44ms 50ms 100ms; do
  insmod kettle.ko
  boil 40
  sleep $delay
  rmmod kettle
done
sleep 1
