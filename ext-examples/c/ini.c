/*
 * An input parser. Each setting in a file named *.ini becomes a record: $1 is its section, $2 its name
 * and $3 its value, whatever FS is and whatever blanks they contain.
 *
 *     awk -l ini '$1 == "server" && $2 == "port" { print $3 }' settings.ini
 */
#define _POSIX_C_SOURCE 200809L
#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/types.h>
#include <unistd.h>

#include <gawkapi.h>

int plugin_is_GPL_compatible;
static const gawk_api_t *api;
static awk_ext_id_t ext_id;
static const char *ext_version = "ini example 1.0";

enum { SECTION, NAME, VALUE, FIELD_COUNT };

typedef struct {
    FILE *file;
    char *line;
    size_t line_capacity;
    /* The fields with a tab after each. The section stays in place from one record to the next. */
    char *record;
    awk_fieldwidth_info_t *widths;
} reader_t;

/* Stores text, without its outer blanks, as one field. Returns the length of the record so far. */
static size_t put_field(reader_t *reader, int index, const char *start, const char *end)
{
    struct awk_field_info *fields = reader->widths->fields;
    size_t offset = 0;

    while (start < end && strchr(" \t", *start))
        start++;
    while (start < end && strchr(" \t\r\n", end[-1]))
        end--;
    for (int before = 0; before < index; before++)
        offset += fields[before].len + 1;
    fields[index].skip = index > 0;
    fields[index].len = (size_t) (end - start);
    erealloc(reader->record, char *, offset + fields[index].len + 1, "ini");
    memcpy(reader->record + offset, start, fields[index].len);
    reader->record[offset + fields[index].len] = '\t';
    return offset + fields[index].len;
}

static int read_setting(char **out, awk_input_buf_t *input, int *error, char **rt, size_t *rt_length,
                        const awk_fieldwidth_info_t **widths)
{
    static char newline[] = "\n";
    reader_t *reader = (reader_t *) input->opaque;
    ssize_t line_length;

    while ((line_length = getline(&reader->line, &reader->line_capacity, reader->file)) >= 0) {
        const char *line = reader->line + strspn(reader->line, " \t"), *end = reader->line + line_length;
        const char *equals = line + strcspn(line, "=");
        size_t length;

        if (strchr(";#\r\n", *line))
            continue;
        if (*line == '[') {
            put_field(reader, SECTION, line + 1, line + strcspn(line, "]"));
            continue;
        }
        put_field(reader, NAME, line, equals);
        length = put_field(reader, VALUE, *equals ? equals + 1 : end, end);
        if (length > INT_MAX) {
            *error = EOVERFLOW;
            return EOF;
        }
        *out = reader->record;
        *rt = newline;
        *rt_length = 1;
        if (widths) /* It is NULL for `getline variable`, which needs no fields. */
            *widths = reader->widths;
        return (int) length;
    }
    if (ferror(reader->file))
        *error = errno;
    return EOF;
}

static void close_reader(awk_input_buf_t *input)
{
    reader_t *reader = (reader_t *) input->opaque;

    fclose(reader->file);
    input->fd = INVALID_HANDLE; /* fclose has closed it, so awk must not. */
    free(reader->line);
    gawk_free(reader->record);
    gawk_free(reader->widths);
    gawk_free(reader);
}

static awk_bool_t is_ini(const awk_input_buf_t *input)
{
    const char *suffix = strrchr(input->name, '.');
    return input->fd != INVALID_HANDLE && suffix && strcmp(suffix, ".ini") == 0 ? awk_true : awk_false;
}

static awk_bool_t open_reader(awk_input_buf_t *input)
{
    const char *no_section = "";
    FILE *file = fdopen(input->fd, "r");
    reader_t *reader;

    if (!file)
        return awk_false;
    ezalloc(reader, reader_t *, sizeof *reader, "ini");
    ezalloc(reader->widths, awk_fieldwidth_info_t *, awk_fieldwidth_info_size(FIELD_COUNT), "ini");
    reader->widths->nf = FIELD_COUNT;
    reader->file = file;
    put_field(reader, SECTION, no_section, no_section);

    input->opaque = reader;
    input->get_record = read_setting;
    input->close_func = close_reader;
    return awk_true;
}

static awk_bool_t register_parser(void)
{
    static awk_input_parser_t parser = {"ini", is_ini, open_reader, NULL};
    register_input_parser(&parser);
    return awk_true;
}

static awk_bool_t (*init_func)(void) = register_parser;
static awk_ext_func_t no_functions[] = {{NULL, NULL, 0, 0, awk_false, NULL}};

dl_load_func(no_functions, ini, "")
