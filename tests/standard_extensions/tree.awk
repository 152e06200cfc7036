# tree(paths, flags): prints what fts() finds, one file a line, in order.

@load "filefuncs"

function tree(paths, flags,    list, found)
{
    split(paths, list, " ")
    print fts(list, flags, found)
    PROCINFO["sorted_in"] = "@ind_str_asc"
    show(found, "")
}

function show(entry, place,    key)
{
    if ("path" in entry)
        print place, entry["path"], "error" in entry ? "error" : entry["stat"]["name"] " " entry["stat"]["type"]
    else
        for (key in entry)
            show(entry[key], place "[" key "]")
}
