/*
 * Functions: arguments, results and errors.
 *
 *     distance(a, b)           the number of one-byte edits that turn one string into the other
 *     trim(text [, bytes])     the text without blanks, or without the given bytes, at either end
 *     file_size(path)          a file's size in bytes; or -1, with the reason in ERRNO
 */
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/types.h>

#include <gawkapi.h>

int plugin_is_GPL_compatible;
static const gawk_api_t *api;
static awk_ext_id_t ext_id;
static const char *ext_version = "functions example 1.0";
static awk_bool_t (*init_func)(void) = NULL;

/* Awk converts a number for us, so only an array fails. The string is lent: read it, but do not free it. */
static awk_string_t string_argument(const awk_ext_func_t *function, int position)
{
    awk_value_t value;
    if (!get_argument(position, AWK_STRING, &value))
        fatal(ext_id, "%s: argument %d must be a string", function->name, position + 1);
    return value.str_value;
}

static size_t least(size_t a, size_t b)
{
    return a < b ? a : b;
}

static awk_value_t *do_distance(int argc, awk_value_t *result, awk_ext_func_t *self)
{
    awk_string_t from = string_argument(self, 0), to = string_argument(self, 1);
    size_t *cost; /* cost[j] turns what has been seen of `from` into the first j bytes of `to`. */
    (void) argc;

    emalloc(cost, size_t *, (to.len + 1) * sizeof *cost, self->name);
    for (size_t j = 0; j <= to.len; j++)
        cost[j] = j;
    for (size_t i = 0; i < from.len; i++) {
        size_t diagonal = cost[0]++;
        for (size_t j = 0; j < to.len; j++) {
            size_t replacing = diagonal + (from.str[i] != to.str[j]);
            diagonal = cost[j + 1];
            cost[j + 1] = least(replacing, least(cost[j], cost[j + 1]) + 1);
        }
    }
    make_number((double) cost[to.len], result);
    gawk_free(cost);
    return result;
}

static awk_value_t *do_trim(int argc, awk_value_t *result, awk_ext_func_t *self)
{
    static char blanks[] = " \t\r\n";
    awk_string_t text = string_argument(self, 0), unwanted = {blanks, sizeof blanks - 1};
    size_t start = 0, end = text.len;

    if (argc > 1)
        unwanted = string_argument(self, 1);
    /* Strings may contain NUL, so go by their lengths. */
    while (start < end && memchr(unwanted.str, text.str[start], unwanted.len))
        start++;
    while (start < end && memchr(unwanted.str, text.str[end - 1], unwanted.len))
        end--;
    /* This makes the copy that awk will own. */
    return make_const_string(text.str + start, end - start, result);
}

static awk_value_t *do_file_size(int argc, awk_value_t *result, awk_ext_func_t *self)
{
    struct stat status;
    (void) argc;

    if (stat(string_argument(self, 0).str, &status) != 0) {
        update_ERRNO_int(errno);
        return make_number(-1, result);
    }
    return make_number((double) status.st_size, result);
}

static awk_ext_func_t functions[] = {
    /* name, C function, most arguments, fewest arguments, suppress lint, data */
    {"distance", do_distance, 2, 2, awk_false, NULL},
    {"trim", do_trim, 2, 1, awk_false, NULL},
    {"file_size", do_file_size, 1, 1, awk_false, NULL},
};

dl_load_func(functions, functions, "")
