# getopt(argc, argv, letters [, names]): the next command-line option, without its dashes; "?" for an
# unknown one; -1 when there are no more.
#
# `letters` is like "ab:c" and `names` like "all,file:"; a colon marks an option that takes a value.
#
#   Optarg  the option's value
#   Optind  the index in argv of the next word; after -1, of the first operand
#   Optopt  the option just seen, known or not
#   Opterr  set it to 0 to silence the message about unknown options

BEGIN {
    Optind = Opterr = 1
    if (_getopt_test)
        _getopt_show()
}

function getopt(argc, argv, letters, names,    word)
{
    if (letters names == "" || !(Optind in argv))
        return -1
    word = argv[Optind]
    if (word !~ /^-[^:[:space:]]/ || word == "--") {
        Optind += (word == "--")
        _opti = 0
        return -1
    }
    Optarg = ""
    return word ~ /^--/ ? _getopt_name(argv, substr(word, 3), names) : _getopt_letter(argv, word, letters)
}

# _opti is the place of the next letter inside a word such as -abc, or 0 between words.
function _getopt_letter(argv, word, letters,    place, rest, takes_value)
{
    place = _opti ? _opti : 2
    Optopt = substr(word, place, 1)
    rest = substr(word, place + 1)
    takes_value = index(letters, Optopt ":")
    _opti = (takes_value || rest == "") ? 0 : place + 1
    Optind += !_opti
    if (Optopt == ":" || !index(letters, Optopt))
        return _getopt_unknown()
    if (takes_value)
        Optarg = rest == "" ? _getopt_next_word(argv) : rest
    return Optopt
}

function _getopt_name(argv, word, names,    equals)
{
    Optind++
    equals = index(word, "=")
    Optopt = equals ? substr(word, 1, equals - 1) : word
    if (index("," names, "," Optopt ":"))
        Optarg = equals ? substr(word, equals + 1) : _getopt_next_word(argv)
    else if (Optopt == "" || !index("," names ",", "," Optopt ","))
        return _getopt_unknown()
    return Optopt
}

function _getopt_next_word(argv,    place)
{
    place = Optind++
    return place in argv ? argv[place] : ""
}

function _getopt_unknown()
{
    if (Opterr)
        print Optopt " -- invalid option" > "/dev/stderr"
    return "?"
}

# With -v _getopt_test=1, shows how the command line is understood.
function _getopt_show(    option)
{
    while ((option = getopt(ARGC, ARGV, "ab:cd", "longa,longb:,otherc,otherd")) != -1)
        print "c = <" option ">, Optarg = <" Optarg ">"
    print "non-option arguments:"
    for (; Optind < ARGC; Optind++)
        print "\tARGV[" Optind "] = <" ARGV[Optind] ">"
}
