/* Calls every function of awk.h, rightly and wrongly. It is linked with counter.c. */
#define _POSIX_C_SOURCE 200809L
#include <awk.h>
#include <gawkapi.h>

#include <assert.h>
#include <locale.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define OK(call) expect(call, AWK_ERROR_NONE, __LINE__)
#define FAILS(kind, call) expect(call, AWK_ERROR_##kind, __LINE__)

static void expect(awk_error *error, awk_kind kind, int line)
{
    if (awk_error_kind(error) != kind) {
        fprintf(stderr, "line %d: kind %d: %s\n", line, awk_error_kind(error), awk_error_text(error));
        exit(1);
    }
    awk_error_free(error);
}

/* Compares a string, with its final NUL, and releases it. */
#define IS(value, text) (assert((value).length == sizeof text - 1), \
                         assert(memcmp((value).string, text, sizeof text) == 0), awk_release(&(value)))

static awk_state *start(const char *source, const awk_options *options)
{
    awk_program *program;
    awk_state *awk;
    OK(awk_compile(source, options, &program));
    OK(awk_open(program, &awk));
    awk_program_free(program);
    return awk;
}

static awk_val finish(awk_state *awk)
{
    awk_val output;
    OK(awk_run(awk, NULL));
    OK(awk_take(awk, AWK_STREAM_OUTPUT, &output));
    OK(awk_close(awk));
    return output;
}

static int finalized;

static void finalize(void *data)
{
    (void) data;
    finalized++;
}

static void programs_and_errors(void)
{
    awk_program *program;
    awk_val output;
    int status;
    FILE *file = fopen("saved.awk", "w");

    assert(strchr(awk_version(), '.'));
    OK(awk_eval("{ print $2; exit 3 }", awk_bytes("a b\0c", 5), &output, &status));
    assert(status == 3);
    IS(output, "b\0c\n");

    awk_error *error = awk_compile_named("rules", awk_text("\nBEGIN { x = = 1 }"), NULL, &program);
    assert(!program && strcmp(awk_error_file(error), "rules") == 0);
    assert(awk_error_line(error) == 2 && awk_error_column(error) == 13);
    assert(strstr(awk_error_text(error), awk_error_message(error)));
    FAILS(SYNTAX, error);
    FAILS(FATAL, awk_eval("BEGIN { print 1 / x }", awk_text(""), &output, NULL));
    assert(output.type == AWK_TYPE_UNSET);

    fputs("BEGIN { print \"\\q\" }", file);
    fclose(file);
    OK(awk_compile_file("saved", NULL, &program));
    assert(strstr(awk_program_warnings(program), "saved:1: warning: "));
    OK(awk_program_run(program, awk_text(""), &output, NULL));
    IS(output, "q\n");
    awk_program_free(program);
    FAILS(FATAL, awk_compile_file("missing", NULL, &program));
}

static void options_and_extensions(void)
{
    const char *environment[] = {"A=b=c", "malformed"};
    awk_options *options = awk_options_new();
    awk_program *program;
    awk_val output;

    OK(awk_options_enable(options, AWK_MODE_CSV));
    OK(awk_options_enable(options, AWK_MODE_BYTES));
    OK(awk_options_environment(options, environment, 1));
    OK(awk_options_allow(options, AWK_ALLOW_NOTHING));
    OK(awk_options_limit(options, AWK_LIMIT_CALL_DEPTH, 10));
    OK(awk_options_extension(options, "counter", dl_load));
    OK(awk_options_extension_api(options, "counter=4.1"));
    FAILS(USAGE, awk_options_environment(options, environment, 2));
    FAILS(USAGE, awk_options_enable(options, (awk_mode) 99));
    FAILS(USAGE, awk_options_limit(options, (awk_limit) -1, 1));
    FAILS(USAGE, awk_options_allow(options, 1 << 20));
    FAILS(USAGE, awk_options_extension(options, "none", NULL));
    FAILS(USAGE, awk_options_extension_api(options, "9.9"));

    awk_state *awk = start("@load \"counter\"\n{ print $1, length($2), ENVIRON[\"A\"], count() }", options);
    OK(awk_input_bytes(awk, "\"x,y\",\xc3\xa9", 8));
    output = finish(awk);
    IS(output, "x,y 2 b=c 1\n");

    awk = start("@load \"counter\"\nBEGIN { give_up() }", options);
    FAILS(EXTENSION, awk_run(awk, NULL));
    OK(awk_close(awk));
    awk = start("function f() { f() } BEGIN { f() }", options);
    FAILS(LIMIT, awk_run(awk, NULL));
    OK(awk_close(awk));
    FAILS(DENIED, awk_compile("@load \"filefuncs\"", options, &program));
    awk_options_free(options);
}

static ptrdiff_t read_slowly(char *buffer, size_t capacity, void *data)
{
    const char **rest = data;
    assert(capacity > 0);
    if (**rest == '!')
        return -1;
    return **rest ? (*buffer = *(*rest)++, 1) : 0;
}

/* No call can enter the interpreter from here. */
static int refuse_output(const char *bytes, size_t length, void *awk)
{
    (void) bytes, (void) length;
    FAILS(USAGE, awk_set(awk, "x", awk_number(1)));
    FAILS(USAGE, awk_close(awk));
    return -1;
}

static void streams(void)
{
    const char *rest = "a\nb\n", *arguments[] = {"x=5", "-"};
    int ends[2];
    awk_val text;

    awk_state *awk = start("{ print x $0; print NR > \"/dev/stderr\" }", NULL);
    finalized = 0;
    OK(awk_arguments(awk, arguments, 2));
    OK(awk_input_callback(awk, read_slowly, &rest, finalize));
    OK(awk_output_buffer(awk, AWK_STREAM_DIAGNOSTICS));
    FAILS(USAGE, awk_feed(awk, "c", 1));
    assert(!awk_finished(awk));
    OK(awk_run(awk, NULL));
    assert(awk_finished(awk));
    FAILS(USAGE, awk_input_callback(awk, read_slowly, &rest, finalize));
    OK(awk_take(awk, AWK_STREAM_DIAGNOSTICS, &text));
    IS(text, "1\n2\n");
    text = finish(awk);
    IS(text, "5a\n5b\n");
    assert(finalized == 2);

    rest = "a!";
    awk = start("1", NULL);
    OK(awk_input_callback(awk, read_slowly, &rest, NULL));
    FAILS(FATAL, awk_run(awk, NULL));
    OK(awk_close(awk));

    awk = start("BEGIN { print }", NULL);
    OK(awk_output_callback(awk, AWK_STREAM_OUTPUT, refuse_output, awk, NULL));
    FAILS(FATAL, awk_run(awk, NULL));
    OK(awk_close(awk));

    assert(pipe(ends) == 0 && write(ends[1], "in\n", 3) == 3 && close(ends[1]) == 0);
    awk = start("1", NULL);
    FAILS(USAGE, awk_input_descriptor(awk, -1));
    OK(awk_input_descriptor(awk, ends[0]));
    text = finish(awk);
    IS(text, "in\n");
    assert(close(ends[0]) == 0);

    /* SIGPIPE still has its default action, which would end this process. */
    assert(pipe(ends) == 0 && close(ends[0]) == 0);
    awk = start("BEGIN { print }", NULL);
    OK(awk_output_descriptor(awk, AWK_STREAM_OUTPUT, ends[1]));
    FAILS(BROKEN_PIPE, awk_run(awk, NULL));
    OK(awk_close(awk));
    assert(close(ends[1]) == 0);
    FAILS(FATAL, awk_eval("BEGIN { while (1) printf \"%9999s\", 1 | \"true\" }", awk_text(""), NULL, NULL));

    awk = start("BEGIN { while (1); }", NULL);
    awk_cancel(awk);
    FAILS(CANCELLED, awk_run(awk, NULL));
    OK(awk_close(awk));
}

static bool delete_first(const awk_val *key, const awk_val *value, void *awk)
{
    awk_val array;
    assert(strcmp(key->string, "1") == 0 && value->type == AWK_TYPE_STRNUM && value->number == 10);
    OK(awk_get(awk, "parts", AWK_TYPE_ARRAY, &array));
    OK(awk_array_delete(awk, array, *key));
    awk_release(&array);
    return false;
}

static void values(void)
{
    awk_state *awk = start("BEGIN { split(\"1e1 b\", parts); kind = typeof(pattern) typeof(copy[0.5]) }", NULL);
    awk_val pattern = awk_text("a+"), array, inner, value;
    size_t length;
    bool found;

    pattern.type = AWK_TYPE_REGEX;
    OK(awk_set(awk, "pattern", pattern));
    OK(awk_array_new(awk, &array));
    OK(awk_array_subarray(awk, array, awk_number(0.5), &inner));
    OK(awk_array_set(awk, inner, awk_bytes("\0", 1), awk_bytes("x\0y", 3)));
    OK(awk_set(awk, "copy", array));
    OK(awk_array_get(awk, inner, awk_bytes("\0", 1), AWK_TYPE_ANY, &value));
    IS(value, "x\0y");
    OK(awk_array_clear(awk, array));
    awk_release(&array);
    OK(awk_run(awk, NULL));

    OK(awk_get(awk, "kind", AWK_TYPE_STRING, &value));
    IS(value, "regexparray");
    FAILS(TYPE, awk_get(awk, "pattern", AWK_TYPE_NUMBER, &value));
    FAILS(TYPE, awk_get(awk, "missing", AWK_TYPE_NUMBER, &value));
    FAILS(USAGE, awk_get(awk, "kind", (awk_type) 99, &value));
    OK(awk_convert(awk, awk_number(2.5), AWK_TYPE_STRNUM, &value));
    assert(value.type == AWK_TYPE_STRNUM && value.number == 2.5);
    IS(value, "2.5");

    OK(awk_array_global(awk, "parts", &array));
    OK(awk_array_each(awk, array, delete_first, awk));
    OK(awk_array_length(awk, array, &length));
    OK(awk_array_contains(awk, array, awk_number(2), &found));
    assert(length == 1 && found);
    FAILS(USAGE, awk_array_length(awk, awk_number(1), &length));
    FAILS(TYPE, awk_array_set(awk, array, array, awk_number(1)));
    OK(awk_close(awk));
    awk_release(&array);
    awk_release(&inner);
    awk_release(&inner);
}

/* apply(name, arguments...) calls an awk function. */
static awk_error *apply(awk_state *awk, const awk_val *args, size_t count, void *data)
{
    awk_val result;
    (void) data;
    FAILS(USAGE, awk_run(awk, NULL));
    FAILS(USAGE, awk_close(awk));
    awk_error *error = awk_call(awk, args[0].string, args + 1, count - 1, AWK_TYPE_ANY, &result);
    if (!error)
        error = awk_return(awk, result);
    awk_release(&result);
    return error;
}

static awk_error *fill(awk_state *awk, const awk_val *args, size_t count, void *data)
{
    (void) data;
    return count == 2 ? awk_array_set(awk, args[0], awk_text("n"), args[1]) : awk_error_new("nothing to store");
}

static awk_state *start_with_functions(const char *source)
{
    awk_state *awk = start(source, NULL);
    OK(awk_define(awk, "apply", "s|v*", apply, NULL, finalize));
    OK(awk_define(awk, "fill", "a|n", fill, NULL, finalize));
    return awk;
}

static void functions(void)
{
    const char *mistakes[] = {"BEGIN { fill() }", "BEGIN { fill(a, 1, 2) }", "BEGIN { fill(a) }"};
    awk_val output;

    finalized = 0;
    awk_state *awk = start_with_functions("function down(n) { return n ? n apply(\"down\", n - 1) : \"!\" }\n"
                                          "BEGIN { fill(a, \"3x\"); print apply(\"down\", a[\"n\"]) }");
    FAILS(USAGE, awk_define(awk, "other", "s?", fill, NULL, finalize));
    FAILS(FATAL, awk_define(awk, "down", "", fill, NULL, finalize));
    FAILS(USAGE, awk_return(awk, awk_number(1)));
    assert(finalized == 2);
    output = finish(awk);
    IS(output, "321!\n");
    assert(finalized == 4);

    for (int i = 0; i < 3; i++) {
        FAILS(FATAL, awk_run(awk = start_with_functions(mistakes[i]), NULL));
        OK(awk_close(awk));
    }
    FAILS(TYPE, awk_run(awk = start_with_functions("BEGIN { fill(1, 2) }"), NULL));
    OK(awk_close(awk));
    FAILS(EXIT, awk_call(awk = start("function f() { exit }", NULL), "f", NULL, 0, AWK_TYPE_ANY, NULL));
    OK(awk_close(awk));
}

static void null_pointers(void)
{
    awk_state *awk = start("function f() {}", NULL), *none;
    awk_program *program;
    awk_val value;

    FAILS(USAGE, awk_eval(NULL, awk_text(""), NULL, NULL));
    FAILS(USAGE, awk_eval("", awk_text(NULL), NULL, NULL));
    FAILS(USAGE, awk_eval("", awk_number(1), NULL, NULL));
    OK(awk_eval("", awk_bytes(NULL, 0), NULL, NULL));
    FAILS(USAGE, awk_compile("", NULL, NULL));
    FAILS(USAGE, awk_compile_file(NULL, NULL, &program));
    FAILS(USAGE, awk_program_run(NULL, awk_text(""), NULL, NULL));
    FAILS(USAGE, awk_options_allow(NULL, 0));
    FAILS(USAGE, awk_open(NULL, &none));
    FAILS(USAGE, awk_run(NULL, NULL));
    FAILS(USAGE, awk_feed(awk, NULL, 1));
    FAILS(USAGE, awk_arguments(awk, NULL, 1));
    FAILS(USAGE, awk_input_callback(awk, NULL, NULL, NULL));
    FAILS(USAGE, awk_output_callback(awk, AWK_STREAM_OUTPUT, NULL, NULL, NULL));
    FAILS(USAGE, awk_take(awk, AWK_STREAM_OUTPUT, NULL));
    FAILS(USAGE, awk_get(awk, NULL, AWK_TYPE_ANY, &value));
    FAILS(USAGE, awk_get(awk, "NR", AWK_TYPE_ANY, NULL));
    FAILS(USAGE, awk_set(awk, "x", awk_bytes(NULL, 3)));
    FAILS(USAGE, awk_define(awk, "g", "", NULL, NULL, NULL));
    FAILS(USAGE, awk_call(awk, "f", NULL, 1, AWK_TYPE_ANY, NULL));
    FAILS(USAGE, awk_error_new(NULL));
    assert(!awk_finished(NULL) && !*awk_error_text(NULL) && !*awk_program_warnings(NULL));
    awk_cancel(NULL);
    awk_release(NULL);
    awk_options_free(NULL);
    awk_program_free(NULL);
    OK(awk_close(NULL));
    OK(awk_close(awk));
}

int main(void)
{
    const int signals[] = {SIGPIPE, SIGINT, SIGQUIT, SIGCHLD, SIGSEGV};
    struct sigaction action;
    sigset_t blocked;

    for (int i = 0; i < 5; i++)
        signal(signals[i], SIG_DFL);
    programs_and_errors();
    options_and_extensions();
    streams();
    values();
    functions();
    null_pointers();

    assert(strcmp(setlocale(LC_ALL, NULL), "C") == 0 && sigprocmask(SIG_BLOCK, NULL, &blocked) == 0);
    for (int i = 0; i < 5; i++) {
        assert(sigaction(signals[i], NULL, &action) == 0 && action.sa_handler == SIG_DFL);
        assert(!sigismember(&blocked, signals[i]));
    }
    puts("done");
    return 0;
}
