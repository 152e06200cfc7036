# input: folder
@load "readdir"
BEGIN {
    FS = "/"
    for (round = 0; round < 400; round++) { while ((getline < ARGV[1]) > 0) letters[$3] += length($2); close(ARGV[1]) }
    for (type in letters) print type, letters[type]
}
