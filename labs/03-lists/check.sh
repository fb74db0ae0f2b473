# The check of lab 03-lists.
. ./expect.sh

## run: it logs the names by length, and equal ones in the order given
insmod lineup.ko names=pear,fig,banana,kiwi,plum
logged lineup 'fig|pear|kiwi|plum|banana'

## run: it frees everything at the unload
insmod lineup.ko names=one,three
logged lineup 'one|three'
rmmod lineup
insmod lineup.ko
rmmod lineup

## sweep: it leaves nothing behind when an allocation fails
insmod lineup.ko names=pear,fig,banana
logged lineup 'fig|pear|banana'
