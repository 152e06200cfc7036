/* A streaming log filter. The log arrives in pieces that ignore line ends, the program asks a C
 * function how severe each line is, and C reads the program's counts at the end.
 */
#include "check.h"
#include <string.h>

static const char *filter =
    "{ seen[$2]++ }\n"
    "severity($2) >= threshold { print \"alert:\", $0 }\n";

static const char *levels[] = {"DEBUG", "INFO", "WARN", "ERROR", NULL};

/* severity(level): the position of a level's name in the list that `data` points to. */
static awk_error *severity(awk_state *awk, const awk_val *args, size_t count, void *data)
{
    const char **names = data;

    (void) count;
    for (int rank = 0; names[rank]; rank++)
        if (strcmp(names[rank], args[0].string) == 0)
            return awk_return(awk, awk_number(rank));
    return awk_error_new("unknown log level");
}

static int show(const char *bytes, size_t length, void *stream)
{
    return fwrite(bytes, 1, length, stream) == length ? 0 : -1;
}

static bool show_count(const awk_val *level, const awk_val *count, void *stream)
{
    fprintf(stream, "%s %g\n", level->string, count->number);
    return true;
}

int main(void)
{
    const char *pieces[] = {
        "09:00 INFO started\n09:01 WA",
        "RN disk is 91% full\n09:02 INFO backup done\n09:0",
        "3 ERROR disk is full\n",
    };
    awk_program *program;
    awk_state *awk;
    awk_val seen;

    check(awk_compile(filter, NULL, &program));
    check(awk_open(program, &awk));
    check(awk_define(awk, "severity", "s", severity, levels, NULL));
    check(awk_set(awk, "threshold", awk_number(2)));
    check(awk_output_callback(awk, AWK_STREAM_OUTPUT, show, stdout, NULL));

    for (size_t i = 0; i < sizeof pieces / sizeof *pieces; i++)
        check(awk_feed(awk, pieces[i], strlen(pieces[i])));
    check(awk_run(awk, NULL));

    check(awk_get(awk, "seen", AWK_TYPE_ARRAY, &seen));
    check(awk_array_each(awk, seen, show_count, stdout));
    awk_release(&seen);

    check(awk_close(awk));
    awk_program_free(program);
    return 0;
}
