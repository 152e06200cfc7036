/* Uses the header's constructors and the macros that the examples do not. It is both C and C++. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/types.h>

#include <gawkapi.h>

int plugin_is_GPL_compatible;
static const gawk_api_t *api;
static awk_ext_id_t ext_id;
static const char *ext_version = NULL;
static awk_bool_t (*init_func)(void) = NULL;

#define CHECK(condition) ((condition) ? (void) 0 : fatal(ext_id, "failed: %s", #condition))

static char *owned(const char *text)
{
    char *copy;
    ezalloc(copy, char *, 1, "macros");
    erealloc(copy, char *, strlen(text) + 1, "macros");
    return strcpy(copy, text);
}

static void put(awk_array_t array, const char *key, const awk_value_t *value)
{
    awk_element_t element;
    make_const_string(key, strlen(key), &element.index);
    element.value = *value;
    CHECK(set_array_element_by_elem(array, &element));
}

static void use_variables(void)
{
    awk_value_t value, variable;
    awk_value_cookie_t shared;

    CHECK(sym_update("plain", make_number(1.5, &value)));
    CHECK(sym_lookup_ns("", "plain", AWK_SCALAR, &variable));
    CHECK(sym_lookup_scalar(variable.scalar_cookie, AWK_NUMBER, &value));
    CHECK(value.num_type == AWK_NUMBER_TYPE_DOUBLE);
    CHECK(sym_update_scalar(variable.scalar_cookie, make_number(value.num_value + 1, &value)));

    CHECK(create_value(make_const_string("shared", 6, &value), &shared));
    value.val_type = AWK_VALUE_COOKIE;
    value.value_cookie = shared;
    CHECK(sym_update_ns("space", "named", &value));
    CHECK(release_value(shared));

    unset_ERRNO();
    update_ERRNO_string("text");
}

static awk_value_t *do_values(int, awk_value_t *, awk_ext_func_t *);
static awk_ext_func_t functions[] = {{"values", do_values, 1, 1, awk_false, NULL}};

static awk_value_t *do_values(int argc, awk_value_t *result, awk_ext_func_t *self)
{
    awk_array_t array = create_array();
    awk_value_t value;
    size_t count;

    CHECK(argc == 1 && self == functions);
    CHECK(!(do_lint || do_traditional || do_profile || do_sandbox || do_debug || do_mpfr));
    CHECK(destroy_array(create_array()));
    CHECK(set_argument(0, array));
    CHECK(get_argument(0, AWK_ARRAY, &value));
    array = value.array_cookie;
    put(array, "gone", make_number(0, &value));
    CHECK(del_array_element(array, make_const_string("gone", 4, &value)));
    put(array, "bool", make_bool(awk_true, &value));
    put(array, "null", make_null_string(&value));
    put(array, "regex", make_const_regex("a+", 2, &value));
    put(array, "input", make_const_user_input("12", 2, &value));
    put(array, "owned", make_malloced_string(owned("text"), 4, &value));
    put(array, "owned_regex", make_malloced_regex(owned("b+"), 2, &value));
    put(array, "owned_input", make_malloced_user_input(owned("12"), 2, &value));
    CHECK(get_element_count(array, &count));
    use_variables();
#ifndef __cplusplus
    CHECK(awk_fieldwidth_info_size(3) == sizeof(awk_fieldwidth_info_t) + 2 * sizeof(struct awk_field_info));
#endif
    return make_number((double) count, result);
}

dl_load_func(functions, macros, "")
