# fill(array) stores every kind of value. same(a, b) says whether two arrays have the same values and types.

@load "rwarray"

function fill(array,    fields)
{
    split("012 x", fields)
    array["strnum"] = fields[1]
    array["text"] = "a\0b\n\377"
    array[""] = ""
    array["digits"] = "12"
    array["regex"] = @/a+b/
    array["true"] = mkbool(1)
    array["false"] = mkbool(0)
    array["zero"] = 0
    array["fraction"] = -1 / 3
    array["tiny"] = 1e-300
    array["large"] = -(7 ^ 120)
    array["infinite"] = "-inf" + 0
    array[1, 2][3]["deep"] = 4
}

function same(a, b,    key)
{
    for (key in a) {
        if (!(key in b) || typeof(a[key]) != typeof(b[key]) || (isarray(a[key]) ? !same(a[key], b[key]) : a[key] != b[key])) {
            print "differs:", key
            return 0
        }
    }
    return length(a) == length(b)
}
