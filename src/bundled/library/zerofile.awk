# Calls the program's zerofile(name, place) for each empty input file; place is its index in ARGV.

BEGINFILE { Argind = ARGIND }

ENDFILE {
    if (FNR == 0 && Argind > 0)
        zerofile(FILENAME, Argind)
}
