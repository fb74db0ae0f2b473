# The check of lab 10-gpio.
. ./expect.sh

DEVICES=/sys/bus/platform/devices
start() { insmod turnstile.ko && dtoverlay gates.dtbo; }

## run: it takes the nodes that have a capacity, with their lamps off
start
expect '0|0' "cat $DEVICES/north/visitors $DEVICES/south/visitors"
refused 'No such file' "cat $DEVICES/broken/visitors"
expect '0|1' 'gpio get 6; gpio get 13'
rmmod turnstile

## run: each turnstile counts its own visitors, and lights its own lamp
start
gpio pulse 5
gpio pulse 12
expect '0|1' 'gpio get 6; gpio get 13'
gpio pulse 5
expect '1|1' 'gpio get 6; gpio get 13'
gpio pulse 12
gpio pulse 12
expect '1|0' 'gpio get 6; gpio get 13'
expect '2|3' "cat $DEVICES/north/visitors $DEVICES/south/visitors"
rmmod turnstile

## explore 10: visitors may come while the driver comes and goes
dtoverlay gates.dtbo
for visitor in 1 2 3 4 5 6; do gpio pulse 5 100us; done &
insmod turnstile.ko
cat $DEVICES/north/visitors
dtoverlay -r gates
wait
rmmod turnstile

## sweep: every error is handled
start
gpio pulse 5
gpio pulse 5
expect 1 'gpio get 6'
rmmod turnstile
