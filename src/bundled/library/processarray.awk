# process_array(array, name, visitor [, with_subarrays]): calls the function named `visitor` with the
# full name and the value of each scalar, at any depth. With with_subarrays, it also gets each subarray,
# before that one's elements.

function process_array(array, name, visitor, with_subarrays,    key, path, nested)
{
    for (key in array) {
        path = name "[" key "]"
        nested = isarray(array[key])
        if (with_subarrays || !nested)
            @visitor(path, array[key])
        if (nested)
            process_array(array[key], path, visitor, with_subarrays)
    }
}
