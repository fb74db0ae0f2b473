# The check of lab 01-hello.
. ./expect.sh

## run: it logs a line when it is loaded
insmod porch.ko
expect 'porch: light on' 'dmesg -t -l info | grep ^porch:'

## run: it logs for how long it was loaded
sleep 100
insmod porch.ko
sleep 7.5
rmmod porch
logged porch 'light on|light off after 7 s'
