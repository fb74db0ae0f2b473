# The check of lab 02-parameters.
. ./expect.sh

## run: it has defaults, and describes its parameters
expect 3 'modinfo -F parm ladder.ko | grep -c "^[a-z]*:[^ (].* (.*)$"'
insmod ladder.ko
rmmod ladder
logged ladder 'rung 1 at 10 cm|rung 2 at 20 cm|rung 3 at 30 cm|down from 30 cm'

## run: it takes values at the load, and a new unit later
insmod ladder.ko rungs=2 step=7 unit=in
refused 'Permission denied' 'echo 1 > /sys/module/ladder/parameters/step'
printf ft > /sys/module/ladder/parameters/unit
rmmod ladder
logged ladder 'rung 1 at 7 in|rung 2 at 14 in|down from 14 ft'

## run: it refuses values that make no sense
for bad in rungs=0 rungs=9 step=0 step=-4; do refused Invalid "insmod ladder.ko $bad"; done
logged ladder ''
insmod ladder.ko rungs=8 step=1
