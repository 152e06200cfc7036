/* An extension with a C global, and with functions that end badly. */
#include <gawkapi.h>

int plugin_is_GPL_compatible;
static const gawk_api_t *api;
static awk_ext_id_t ext_id;
static const char *ext_version = "counter 1.0";
static awk_bool_t (*init_func)(void) = NULL;

static int count;

static awk_value_t *do_count(int argc, awk_value_t *result, awk_ext_func_t *self)
{
    (void) argc, (void) self;
    return make_number(++count, result);
}

static awk_value_t *do_give_up(int argc, awk_value_t *result, awk_ext_func_t *self)
{
    (void) argc, (void) self;
    fatal(ext_id, "gave up at %d", count);
    return result;
}

static awk_value_t *do_crash(int argc, awk_value_t *result, awk_ext_func_t *self)
{
    (void) argc;
    return make_number(*(volatile int *) self->data, result);
}

static awk_ext_func_t func_table[] = {
    {"count", do_count, 0, 0, awk_false, NULL},
    {"give_up", do_give_up, 0, 0, awk_false, NULL},
    {"crash", do_crash, 0, 0, awk_false, NULL},
};

dl_load_func(func_table, counter, "")
