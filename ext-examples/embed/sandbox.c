/* Runs programs that nobody has vetted. Each mistake comes back as an error, and the host goes on. */
#include "check.h"

static void try_program(const char *source, const awk_options *options)
{
    awk_program *program;
    awk_val output;

    awk_error *error = awk_compile(source, options, &program);
    if (!error)
        error = awk_program_run(program, awk_text("6 7\n"), &output, NULL);
    if (error) {
        const char *verdict = awk_error_kind(error) == AWK_ERROR_LIMIT    ? "stopped"
                              : awk_error_kind(error) == AWK_ERROR_DENIED ? "denied"
                                                                          : "failed";
        printf("%s: %s\n", verdict, awk_error_message(error));
        awk_error_free(error);
    } else {
        printf("ran: %s", output.string);
        awk_release(&output);
    }
    awk_program_free(program);
}

int main(void)
{
    awk_options *options = awk_options_new();

    check(awk_options_allow(options, AWK_ALLOW_NOTHING));
    check(awk_options_limit(options, AWK_LIMIT_STEPS, 100000));
    check(awk_options_limit(options, AWK_LIMIT_MEMORY, 4 << 20));
    check(awk_options_limit(options, AWK_LIMIT_OUTPUT, 64 << 10));

    try_program("{ print $1 * $2 }", options);
    try_program("BEGIN { while (1) n++ }", options);
    try_program("BEGIN { s = \"x\"; while (1) s = s s }", options);
    try_program("BEGIN { system(\"date\") }", options);
    try_program("BEGIN { print ( }", options);

    awk_options_free(options);
    return 0;
}
