# The check of lab 04-chardev.
. ./expect.sh

## run: the device comes and goes with the module
insmod mirror.ko
expect 1 'grep -c " mirror$" /proc/devices'
expect /dev/mirror 'test -c /dev/mirror && ls /dev/mirror'
rmmod mirror
refused 'No such file' 'ls /dev/mirror'

## run: it gives the text back reversed, however it is read
insmod mirror.ko
expect '' 'cat /dev/mirror'
echo stressed > /dev/mirror
expect desserts 'cat /dev/mirror'
expect des 'dd if=/dev/mirror bs=1 count=3'
printf abc > /dev/mirror
expect 'cba' 'dd if=/dev/mirror bs=2'
rmmod mirror

## run: it takes 32 bytes, and refuses 33
insmod mirror.ko
printf '%032d' 1 > /dev/mirror
expect 10 'head -c 2 /dev/mirror'
refused 'No space left' 'printf %033d 1 > /dev/mirror'
rmmod mirror

## sweep: every error is handled
insmod mirror.ko
expect ba 'echo ab > /dev/mirror && cat /dev/mirror'
rmmod mirror
