# quicksort(data, first, last, precedes): sorts data[first] to data[last]. `precedes` names a function
# of two values that says whether the first belongs before the second.
#
# It merges, in spite of its name: no input makes that slow, even if `precedes` is true for equal values.

function quicksort(data, first, last, precedes,    middle, low, from_low, from_high, to)
{
    if (last - first < 1)
        return
    middle = first + int((last - first) / 2)
    quicksort(data, first, middle, precedes)
    quicksort(data, middle + 1, last, precedes)
    for (to = +first; to <= middle; to++)
        low[to] = data[to]
    from_high = middle + 1
    for (to = from_low = +first; from_low <= middle; to++) {
        if (from_high <= +last && @precedes(data[from_high], low[from_low]))
            data[to] = data[from_high++]
        else
            data[to] = low[from_low++]
    }
}

function quicksort_swap(data, one, other,    held)
{
    held = data[other]
    data[other] = data[one]
    data[one] = held
}
