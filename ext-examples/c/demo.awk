# Corrects misspelt names of awk's functions, with trim() and distance() from functions.c.

@load "functions"

function nearest(word,    i, best) {
    best = 1
    for (i = 2; i in known; i++)
        if (distance(word, known[i]) < distance(word, known[best]))
            best = i
    return known[best]
}

BEGIN {
    split("close fflush getline gsub index length match printf split sprintf substr system tolower", known)
    count = split("lenght, sbustr, pritnf, getlin", typed, ",")
    for (i = 1; i <= count; i++) {
        word = trim(typed[i])
        printf "%s: did you mean %s?\n", word, nearest(word)
    }
}
