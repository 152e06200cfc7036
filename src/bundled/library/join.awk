# join(array, first, last [, separator]): the elements from first to last as one string.
# The separator is a space by default; SUBSEP stands for none.

function join(array, first, last, separator,    joined)
{
    separator = separator == "" ? " " : separator == SUBSEP ? "" : separator
    for (joined = array[first++]; first <= last + 0; first++)
        joined = joined separator array[first]
    return joined
}
