# The check of lab 05-ioctl.
. ./expect.sh

## run: the driver answers the shell's ioctl
insmod tally.ko
expect 0 "ioctl /dev/tally '_IOW(t,1,4)' 5"
refused 'No data' "ioctl /dev/tally '_IOR(t,2,24)'"
refused 'Inappropriate ioctl' "ioctl /dev/tally '_IO(t,9)'"
refused 'Bad address' "ioctl -v /dev/tally '_IOW(t,1,4)' 0"
rmmod tally

## run: the program prints the statistics
insmod tally.ko
expect 'count 3 sum 15 max 20' './total 4 -9 20'
expect 'count 2 sum -10 max -3' './total -7 -3'
expect 'count 2 sum 4000000000 max 2000000000' './total 2000000000 2000000000'
refused 'No data' ./total
rmmod tally
refused 'No such file' './total 1'

## explore 10: two programs do not see each other's numbers
insmod tally.ko
expect 'count 3 sum 6 max 3' './total 1 2 3' &
expect 'count 2 sum 30 max 20' './total 10 20' &
wait
rmmod tally

## sweep: every error is handled
insmod tally.ko
expect 'count 1 sum 1 max 1' './total 1'
rmmod tally
