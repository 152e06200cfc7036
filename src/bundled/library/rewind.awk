# rewind(): leaves the current input file and reads it again from its start.

function rewind(    place)
{
    for (place = ARGC++; place > ARGIND + 1; place--)
        ARGV[place] = ARGV[place - 1]
    ARGV[ARGIND + 1] = FILENAME
    nextfile
}
