/*
 * An output wrapper. A file that is opened while the variable CRLF is nonzero gets Windows line ends.
 *
 *     awk -l crlf -v CRLF=1 '{ print > "windows.txt" }' unix.txt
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
static const char *ext_version = "crlf example 1.0";

static size_t write_crlf(const void *data, size_t size, size_t count, FILE *file, void *opaque)
{
    const char *bytes = (const char *) data;
    (void) opaque;

    for (size_t i = 0; i < size * count; i++)
        if ((bytes[i] == '\n' && putc('\r', file) == EOF) || putc(bytes[i], file) == EOF)
            return i / size; /* Awk reports the short count, with errno. */
    return count;
}

static awk_bool_t wants_crlf(const awk_output_buf_t *output)
{
    awk_value_t setting;
    (void) output;
    return sym_lookup("CRLF", AWK_NUMBER, &setting) && setting.num_value != 0 ? awk_true : awk_false;
}

/* Flushing and closing need nothing special, so those callbacks stay as they are. */
static awk_bool_t wrap(awk_output_buf_t *output)
{
    output->gawk_fwrite = write_crlf;
    output->redirected = awk_true;
    return awk_true;
}

static awk_bool_t register_wrapper(void)
{
    static awk_output_wrapper_t wrapper = {"crlf", wants_crlf, wrap, NULL};
    register_output_wrapper(&wrapper);
    return awk_true;
}

static awk_bool_t (*init_func)(void) = register_wrapper;
static awk_ext_func_t no_functions[] = {{NULL, NULL, 0, 0, awk_false, NULL}};

dl_load_func(no_functions, crlf, "")
