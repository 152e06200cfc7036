/*
 * Lets an awk program call the entries of the API table one by one, with good and bad arguments.
 *
 * A value is written "TYPE:TEXT", such as "number:12" or "array:#0". A cookie is written "#N", for the
 * Nth distinct one that the host has handed out, or "null", or as a number, for an invented one.
 * Answers are "ok" or "no", followed by the value if there is one. Needs API 3.2 or later.
 */
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/types.h>
#include <sys/wait.h>
#include <unistd.h>

#include "gawkapi.h"

int plugin_is_GPL_compatible;

static const gawk_api_t *api;
static awk_ext_id_t ext_id;
static const char *ext_version = "driver 1.0";
static awk_bool_t (*init_func)(void);

#define FUNCTION(name) static awk_value_t *d_##name(int nargs, awk_value_t *result, awk_ext_func_t *info)

static const char *const type_names[] = {
	"undefined", "number", "string", "regex", "strnum", "array", "scalar", "cookie", "bool", "unknown",
};

static void *cookies[256];
static int cookie_count;
static char answer[4096];

static const char *text(size_t position)
{
	awk_value_t value;

	if (!get_argument(position, AWK_STRING, &value))
		fatal(ext_id, "driver: argument %zu is not a string", position);
	return value.str_value.str;
}

static int cookie_number(void *cookie)
{
	int i;

	for (i = 0; i < cookie_count; i++)
		if (cookies[i] == cookie)
			return i;
	cookies[cookie_count] = cookie;
	return cookie_count++;
}

static void *cookie_named(const char *name)
{
	return name[0] == '#' ? cookies[atoi(name + 1)] : (void *) (uintptr_t) strtoull(name, NULL, 0);
}

#define cookie(position) cookie_named(text(position))

static awk_valtype_t type_named(const char *name)
{
	int i = 0;

	while (i < 9 && strncmp(name, type_names[i], strlen(type_names[i])) != 0)
		i++;
	return (awk_valtype_t) i;
}

static int has_text(const awk_value_t *value)
{
	return value->val_type == AWK_STRING || value->val_type == AWK_STRNUM || value->val_type == AWK_REGEX;
}

/* Builds the value that an argument describes, or returns NULL for "null". */
static awk_value_t *value_at(size_t position, awk_value_t *value)
{
	const char *description = text(position), *colon = strchr(description, ':');
	const char *rest = colon ? colon + 1 : "";

	if (strcmp(description, "null") == 0)
		return NULL;
	memset(value, 0, sizeof *value);
	value->val_type = type_named(description);
	if (has_text(value) && colon) {
		/* No terminator, so that valgrind sees a host that reads past the length. */
		value->str_value.len = strlen(rest);
		value->str_value.str = memcpy(gawk_malloc(strlen(rest) + !*rest), rest, strlen(rest));
	} else if (has_text(value))
		value->str_value.len = 5;
	else if (value->val_type == AWK_NUMBER) {
		value->num_value = atof(rest);
		value->num_type = colon ? AWK_NUMBER_TYPE_DOUBLE : 7;
	} else if (value->val_type == AWK_BOOL)
		value->bool_value = atoi(rest);
	else
		value->array_cookie = cookie_named(rest);
	return value;
}

/* The text of a value that the host refused is still ours. */
static void take_back(awk_value_t *value)
{
	if (value && has_text(value))
		gawk_free(value->str_value.str);
}

#define SAY(...) snprintf(answer + strlen(answer), sizeof answer - strlen(answer), __VA_ARGS__)

static void describe(const awk_value_t *value)
{
	SAY("%s", type_names[value->val_type]);
	if (has_text(value))
		SAY(":%s%s", value->str_value.str, value->str_value.str[value->str_value.len] ? " UNTERMINATED" : "");
	else if (value->val_type == AWK_NUMBER)
		SAY(":%.17g", value->num_value);
	else if (value->val_type == AWK_BOOL)
		SAY(":%d", (int) value->bool_value);
	else if (value->val_type != AWK_UNDEFINED)
		SAY(":#%d", cookie_number(value->array_cookie));
}

static awk_value_t *said(awk_value_t *result)
{
	make_const_string(answer, strlen(answer), result);
	answer[0] = '\0';
	return result;
}

static awk_value_t *report(int ok, const awk_value_t *got, awk_value_t *result)
{
	SAY("%s%s", ok ? "ok" : "no", got ? " " : "");
	if (got && ok)
		describe(got);
	else if (got)
		SAY("%s", type_names[got->val_type]);
	return said(result);
}

static awk_value_t *stored(int ok, awk_value_t *value, awk_value_t *result)
{
	if (!ok)
		take_back(value);
	return report(ok, NULL, result);
}

/* argument(position, wanted, ...) */
FUNCTION(argument)
{
	awk_value_t got = { 0 };

	return report(get_argument(atol(text(0)), type_named(text(1)), &got), &got, result);
}

/* give_array(position, cookie, ...) */
FUNCTION(give_array) { return report(set_argument(atol(text(0)), cookie(1)), NULL, result); }

/* lookup(namespace, name, wanted) */
FUNCTION(lookup)
{
	awk_value_t got = { 0 };

	return report(sym_lookup_ns(text(0), text(1), type_named(text(2)), &got), &got, result);
}

/* update(namespace, name, value) */
FUNCTION(update)
{
	awk_value_t space, *value = value_at(2, &space);

	return stored(sym_update_ns(text(0), text(1), value), value, result);
}

/* lookup_scalar(cookie, wanted) */
FUNCTION(lookup_scalar)
{
	awk_value_t got = { 0 };

	return report(sym_lookup_scalar(cookie(0), type_named(text(1)), &got), &got, result);
}

/* update_scalar(cookie, value) */
FUNCTION(update_scalar)
{
	awk_value_t space, *value = value_at(1, &space);

	return stored(sym_update_scalar(cookie(0), value), value, result);
}

/* new_value(value) */
FUNCTION(new_value)
{
	awk_value_t space, *value = value_at(0, &space), got = { AWK_VALUE_COOKIE };

	return create_value(value, &got.value_cookie) ? report(1, &got, result) : stored(0, value, result);
}

FUNCTION(free_value) { return report(release_value(cookie(0)), NULL, result); }

FUNCTION(new_array)
{
	SAY("#%d", cookie_number(create_array()));
	return said(result);
}

FUNCTION(clear) { return report(clear_array(cookie(0)), NULL, result); }

FUNCTION(destroy) { return report(destroy_array(cookie(0)), NULL, result); }

FUNCTION(count)
{
	size_t count;

	return get_element_count(cookie(0), &count) ? make_number(count, result) : report(0, NULL, result);
}

/* get(array, index, wanted) */
FUNCTION(get)
{
	awk_value_t space, *index = value_at(1, &space), got = { 0 };
	int ok = get_array_element(cookie(0), index, type_named(text(2)), &got);
	size_t count;

	/* The index becomes the host's whenever the array is real, whether or not it has the element. */
	if (!get_element_count(cookie(0), &count))
		take_back(index);
	return report(ok, &got, result);
}

/* set(array, index, value) */
FUNCTION(set)
{
	awk_value_t spaces[2], *index = value_at(1, &spaces[0]), *value = value_at(2, &spaces[1]);
	int ok = set_array_element(cookie(0), index, value);

	if (!ok)
		take_back(index);
	return stored(ok, value, result);
}

/* del(array, index) */
FUNCTION(del)
{
	awk_value_t space, *index = value_at(1, &space);

	return stored(del_array_element(cookie(0), index), index, result);
}

static awk_flat_array_t *flat;

/* flatten(array, index_type, value_type) */
FUNCTION(flatten)
{
	return report(flatten_array_typed(cookie(0), &flat, type_named(text(1)), type_named(text(2))), NULL, result);
}

FUNCTION(show_flat)
{
	size_t i;

	for (i = 0; i < flat->count; i++) {
		SAY(i ? " [" : "[");
		describe(&flat->elements[i].index);
		SAY("]=");
		describe(&flat->elements[i].value);
	}
	return said(result);
}

/* mark(position): asks for an element of the flattened array to be deleted. */
FUNCTION(mark)
{
	flat->elements[atoi(text(0))].flags |= AWK_ELEMENT_DELETE;
	return make_null_string(result);
}

/* unflatten(array[, invented address]) */
FUNCTION(unflatten) { return report(release_flattened_array(cookie(0), nargs > 1 ? cookie(1) : flat), NULL, result); }

/* copy_flat(array): hands the host its own strings back, which an extension must not do. */
FUNCTION(copy_flat)
{
	size_t i;
	int ok = 1;

	for (i = 0; i < flat->count; i++)
		ok &= set_array_element_by_elem(cookie(0), &flat->elements[i]);
	return report(ok, NULL, result);
}

/* echo(value): the same mistake with an argument. */
FUNCTION(echo)
{
	get_argument(0, AWK_UNDEFINED, result);
	return result;
}

/* give(value): returns it, or a null pointer. */
FUNCTION(give) { return value_at(0, result); }

/* give_elsewhere(value): returns a pointer other than `result`. */
FUNCTION(give_elsewhere)
{
	static awk_value_t elsewhere;

	return value_at(0, &elsewhere);
}

static const char *kept[16];

/* keep(slot, value) and kept(slot): a string pointer that outlives its call. */
FUNCTION(keep)
{
	kept[atoi(text(0))] = text(1);
	return make_null_string(result);
}

FUNCTION(kept) { return make_const_string(kept[atoi(text(0))], strlen(kept[atoi(text(0))]), result); }

/* say(how, text) */
FUNCTION(say)
{
	const char *how = text(0);
	void (*entry)(awk_ext_id_t, const char *, ...) =
		how[0] == 'f' ? fatal : how[0] == 'w' ? warning : how[0] == 'l' ? lintwarn : nonfatal;

	/* The identifier is wrong on purpose: some real extensions pass the wrong thing. */
	entry((awk_ext_id_t) 1, "%s %d %.1f", text(1), 42, 2.5);
	return report(1, NULL, result);
}

/* set_errno([number or text]) */
FUNCTION(set_errno)
{
	if (nargs == 0)
		unset_ERRNO();
	else if (text(0)[0] <= '9')
		update_ERRNO_int(atoi(text(0)));
	else
		update_ERRNO_string(text(0));
	return make_null_string(result);
}

static void at_end(void *data, int status)
{
	char name[64];
	awk_value_t count = { 0 };

	snprintf(name, sizeof name, "%s", (char *) data);
	gawk_free(data);
	sym_lookup("NR", AWK_NUMBER, &count);
	printf("%s: status %d, NR %g\n", name, status, count.num_value);
	if (strcmp(name, "fatal") == 0)
		fatal(ext_id, "from an exit callback");
}

/* at_exit(name) */
FUNCTION(at_exit)
{
	awk_atexit(at_end, strdup(text(0)));
	return make_null_string(result);
}

FUNCTION(flags)
{
	SAY("lint=%d traditional=%d profile=%d sandbox=%d debug=%d mpfr=%d", do_lint, do_traditional, do_profile,
	    do_sandbox, do_debug, do_mpfr);
#ifdef do_csv
	SAY(" csv=%d", do_csv);
#endif
	return said(result);
}

FUNCTION(added) { return make_const_string(info->data, strlen(info->data), result); }

/* add(namespace, name): a function that returns its own name. */
FUNCTION(add)
{
	static struct { awk_ext_func_t record; char name[32]; } added[16];
	static int count;
	awk_ext_func_t record = { added[count].name, d_added, 0, 0, awk_false, added[count].name };

	snprintf(added[count].name, sizeof added[count].name, "%s", text(1));
	memcpy(&added[count].record, &record, sizeof record);
	return report(add_ext_func(text(0), &added[count++].record), NULL, result);
}

/* Checks that the allocators are the C library's, by mixing the two. */
FUNCTION(allocate)
{
	char *block = realloc(gawk_calloc(4, 4), 100);
	int ok = block[15] == 0;

	gawk_free(gawk_realloc(block, 200));
	free(gawk_malloc(1));
	return report(ok, NULL, result);
}

/* Passes a null pointer wherever an entry takes a pointer, and returns how many entries accepted it. */
FUNCTION(nulls)
{
	awk_array_t array = create_array();
	awk_ext_func_t nameless = { NULL, d_added }, bodiless = { "bodiless", NULL };
	awk_input_parser_t parser = { NULL };
	awk_value_t one, got;
	int accepted;

	make_number(1, &one);
	accepted = set_array_element(array, &one, &one) - 1;
	accepted += add_ext_func("", NULL) + add_ext_func("", &nameless) + add_ext_func("", &bodiless);
	accepted += get_argument(0, AWK_STRING, NULL) + create_value(&one, NULL);
	accepted += sym_lookup(NULL, AWK_STRING, &got) + sym_lookup("NR", AWK_NUMBER, NULL) + sym_update(NULL, &one);
	accepted += sym_lookup_ns(NULL, "NR", AWK_NUMBER, &got) + sym_update_ns(NULL, "x", &one);
	accepted += get_element_count(array, NULL) + get_array_element(array, &one, AWK_NUMBER, NULL);
	accepted += flatten_array(array, NULL) + release_flattened_array(array, NULL);
	accepted += get_file("x", 1, NULL, -1, NULL, NULL);
	register_input_parser(NULL);
	register_input_parser(&parser);
	register_output_wrapper(NULL);
	register_two_way_processor(NULL);
	register_ext_version(NULL);
	awk_atexit(NULL, NULL);
	update_ERRNO_string(NULL);
	destroy_array(array);
	return make_number(accepted, result);
}

/* file(name, type[, descriptor[, text to write through the FILE]]) */
FUNCTION(file)
{
	const awk_input_buf_t *input = NULL;
	const awk_output_buf_t *output = NULL;
	int ok = get_file(text(0), strlen(text(0)), text(1), nargs > 2 ? atoi(text(2)) : -1, &input, &output);

	SAY(ok ? "ok" : "no");
	if (ok && input)
		SAY(" input %s %s", input->name, input->fd >= 0 ? "open" : "closed");
	if (ok && output)
		SAY(" output %s %s %s", output->name, output->mode, fileno(output->fp) >= 0 ? "open" : "closed");
	if (ok && output && nargs > 3)
		fputs(text(3), output->fp);
	return said(result);
}

FUNCTION(c_print) { return make_number(printf("%s\n", text(0)) + (nargs > 1 && fflush(stdout)), result); }

FUNCTION(c_exit) { exit(atoi(text(0))); }

/* Forks a child that exits at once, and returns its status. */
FUNCTION(c_fork)
{
	int status;
	pid_t child = fork();

	if (child == 0)
		exit(7);
	waitpid(child, &status, 0);
	return make_number(WEXITSTATUS(status), result);
}

FUNCTION(crash) { return make_number(*(volatile int *) cookie(0), result); }

/* Counts its calls in a C global. */
FUNCTION(tick)
{
	static int ticks;

	return make_number(++ticks, result);
}

#define ENTRY(name, least) { #name, d_##name, 0, least, awk_true, NULL }

static awk_ext_func_t functions[] = {
	ENTRY(argument, 2), ENTRY(give_array, 2), ENTRY(lookup, 3), ENTRY(update, 3), ENTRY(lookup_scalar, 2),
	ENTRY(update_scalar, 2), ENTRY(new_value, 1), ENTRY(free_value, 1), ENTRY(new_array, 0), ENTRY(clear, 1),
	ENTRY(destroy, 1), ENTRY(count, 1), ENTRY(get, 3), ENTRY(set, 3), ENTRY(del, 2), ENTRY(flatten, 3),
	ENTRY(show_flat, 0), ENTRY(mark, 1), ENTRY(unflatten, 1), ENTRY(copy_flat, 1), ENTRY(echo, 1),
	ENTRY(give, 1), ENTRY(give_elsewhere, 1), ENTRY(keep, 2), ENTRY(kept, 1), ENTRY(say, 2),
	ENTRY(set_errno, 0), ENTRY(at_exit, 1), ENTRY(flags, 0), ENTRY(add, 2), ENTRY(allocate, 0),
	ENTRY(nulls, 0), ENTRY(file, 2), ENTRY(c_print, 1), ENTRY(c_exit, 1), ENTRY(c_fork, 0), ENTRY(crash, 1),
	{ "tick", d_tick, 0, 0, awk_false, NULL },
};

dl_load_func(functions, driver, "")
