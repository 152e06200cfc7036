# input: unicode.txt
{
    token = ""
    for (i = 1; i <= length($0); i++) {
        c = substr($0, i, 1)
        if (c ~ /[[:alpha:]]/) { token = token c; continue }
        if (token != "") { words++; letters += length(token); token = "" }
        if (c != " ") marks[c]++
    }
}
END { print words, letters; for (c in marks) print c, marks[c] }
