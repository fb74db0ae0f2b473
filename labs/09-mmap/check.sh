# The check of lab 09-mmap.
. ./expect.sh

## run: the canvas starts blank
insmod easel.ko
expect 8192 'cat /dev/easel | wc -c'
expect '[]' './paint 1 1 sea'
rmmod easel

## run: programs and the driver see the same pages
insmod easel.ko
expect '[]|[]' './paint 0 2 sky && ./paint 1 1 sea'
expect '[sky]|[sea]' './paint 0 1 sun && ./paint 1 1 bay'
expect sun 'head -c 3 /dev/easel'
expect bay 'tail -c 4096 /dev/easel | head -c 3'
rmmod easel

## run: nothing beyond the canvas can be mapped
insmod easel.ko
for region in '0 3' '1 2' '2 1' '500 1'; do refused 'Invalid argument' "./paint $region x"; done
rmmod easel

## sweep: every error is handled
insmod easel.ko
expect '[]' './paint 0 2 sky'
rmmod easel
