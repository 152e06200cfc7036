/*
 * Arrays: walking, building and deleting.
 *
 *     array::copy(from, to)          makes the empty array `to` a deep copy of `from`; returns the number
 *                                    of scalars copied
 *     array::prune(counts, least)    deletes the scalars below `least`; returns how many it deleted
 */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/types.h>

#include <gawkapi.h>

int plugin_is_GPL_compatible;
static const gawk_api_t *api;
static awk_ext_id_t ext_id;
static const char *ext_version = "arrays example 1.0";
static awk_bool_t (*init_func)(void) = NULL;

enum { MAX_DEPTH = 1000 };

/* An untyped variable becomes an array. */
static awk_array_t array_argument(const awk_ext_func_t *function, int position)
{
    awk_value_t value;
    if (!get_argument(position, AWK_ARRAY, &value))
        fatal(ext_id, "array::%s: argument %d must be an array", function->name, position + 1);
    return value.array_cookie;
}

/* A lent string cannot be given back to awk, so it has to be copied. */
static awk_value_t *own_copy(const awk_value_t *lent, awk_value_t *copy)
{
    switch (lent->val_type) {
    case AWK_STRING:
        return make_const_string(lent->str_value.str, lent->str_value.len, copy);
    case AWK_STRNUM:
        return make_const_user_input(lent->strnum_value.str, lent->strnum_value.len, copy);
    case AWK_REGEX:
        return make_const_regex(lent->regex_value.str, lent->regex_value.len, copy);
    case AWK_NUMBER:
        /* Under -M this rounds to a double. Keeping every digit would need GMP and MPFR. */
        return make_number(lent->num_value, copy);
    case AWK_ARRAY:
        copy->val_type = AWK_ARRAY;
        copy->array_cookie = create_array();
        return copy;
    default:
        *copy = *lent;
        return copy;
    }
}

static size_t copy_elements(awk_array_t from, awk_array_t to, int depth)
{
    awk_flat_array_t *flat;
    size_t copied = 0;

    if (depth > MAX_DEPTH)
        fatal(ext_id, "array::copy: arrays are nested more than %d deep", MAX_DEPTH);
    if (!flatten_array(from, &flat))
        return 0; /* It is empty. */
    for (size_t i = 0; i < flat->count; i++) {
        const awk_element_t *element = flat->elements + i;
        awk_value_t key, value;
        /* A subarray is attached first and filled afterwards. */
        if (!set_array_element(to, own_copy(&element->index, &key), own_copy(&element->value, &value)))
            fatal(ext_id, "array::copy: argument 2 cannot be changed");
        if (value.val_type == AWK_ARRAY)
            copied += copy_elements(element->value.array_cookie, value.array_cookie, depth + 1);
        else
            copied++;
    }
    release_flattened_array(from, flat);
    return copied;
}

static awk_value_t *do_copy(int argc, awk_value_t *result, awk_ext_func_t *self)
{
    awk_array_t from = array_argument(self, 0), to = array_argument(self, 1);
    size_t count;
    (void) argc;

    /* Clearing `to` would be a trap: `from` might be one of its subarrays, and die with it. */
    if (!get_element_count(to, &count) || count > 0)
        fatal(ext_id, "array::copy: argument 2 must be empty");
    return make_number((double) copy_elements(from, to, 0), result);
}

static awk_value_t *do_prune(int argc, awk_value_t *result, awk_ext_func_t *self)
{
    awk_array_t counts = array_argument(self, 0);
    awk_flat_array_t *flat;
    awk_value_t least, key, count;
    double deleted = 0;
    (void) argc;

    if (!get_argument(1, AWK_NUMBER, &least))
        fatal(ext_id, "array::prune: argument 2 must be a number");
    if (!flatten_array(counts, &flat))
        return make_number(0, result);
    for (size_t i = 0; i < flat->count; i++) {
        awk_element_t *element = flat->elements + i;
        /* Asking for a number converts a string, and fails for a subarray. */
        if (get_array_element(counts, own_copy(&element->index, &key), AWK_NUMBER, &count)
            && count.num_value < least.num_value) {
            element->flags = AWK_ELEMENT_DELETE;
            deleted++;
        }
    }
    release_flattened_array(counts, flat); /* The marked elements go now. */
    return make_number(deleted, result);
}

static awk_ext_func_t functions[] = {
    {"copy", do_copy, 2, 2, awk_false, NULL},
    {"prune", do_prune, 2, 2, awk_false, NULL},
};

dl_load_func(functions, arrays, "array")
