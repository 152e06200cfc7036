# walk_array(array, name): prints "name[i][j] = value" for each scalar, at any depth.

function walk_array(array, name,    key, path)
{
    for (key in array) {
        path = name "[" key "]"
        if (isarray(array[key]))
            walk_array(array[key], path)
        else
            printf "%s = %s\n", path, array[key]
    }
}
