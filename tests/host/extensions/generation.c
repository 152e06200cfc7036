/*
 * An extension for the gawk release in GAWK_RELEASE, whose functions end in that number, such as
 * `type_420`. It builds against generations.h, or against that release's own header with -DREAL_HEADER,
 * where the assertions below hold too.
 *
 * CHECK chooses how dl_load checks the version: 0 as gawk's header does, 1 not at all, 2 in silence,
 * 3 by a lower bound, 4 by hanging on a wrong one, 5 by crashing, 6 by always exiting.
 */
#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/types.h>
#include <unistd.h>

#ifdef REAL_HEADER
#include "gawkapi.h"
#else
#include "generations.h"
#endif

#define OLD (GAWK_RELEASE < 420)
#define SINCE(release) (GAWK_RELEASE >= release)
#define ENTRY_AT(entry, index) \
	_Static_assert(offsetof(gawk_api_t, entry) == (OLD ? 32 : SINCE(530) ? 56 : 48) + 8 * (index), #entry)

_Static_assert(sizeof(gawk_api_t) == (SINCE(530) ? 352 : SINCE(520) ? 344 : !OLD ? 336 : SINCE(411) ? 288 : 256), "table");
_Static_assert(offsetof(gawk_api_t, do_flags) == (OLD ? 8 : 24), "flags");
_Static_assert(sizeof(awk_value_t) == (OLD ? 24 : 32) && AWK_ARRAY == (OLD ? 3 : 5), "value");
_Static_assert(sizeof(awk_ext_func_t) == (OLD ? 24 : 48), "function");
_Static_assert(sizeof(awk_flat_array_t) == (OLD ? 88 : 104) && offsetof(awk_input_buf_t, sbuf) == 48, "structures");
ENTRY_AT(api_add_ext_func, 0);
ENTRY_AT(api_fatal, 6);
ENTRY_AT(api_update_ERRNO_int, 10 - OLD);
ENTRY_AT(api_sym_lookup, 15 - OLD);
ENTRY_AT(api_release_flattened_array, 28 - OLD);

#ifndef CHECK
#define CHECK 0
#endif
#ifndef CLAIMED_MAJOR
#define CLAIMED_MAJOR GAWK_API_MAJOR_VERSION
#endif

#if OLD
#define FUNCTION(name) static awk_value_t *name(int nargs, awk_value_t *result)
#else
#define FUNCTION(name) static awk_value_t *name(int nargs, awk_value_t *result, awk_ext_func_t *info)
#endif
#if SINCE(500)
#define NAME(name) "", name
#else
#define NAME(name) name
#endif
#if SINCE(411)
#define ALLOCATE api->api_malloc
#else
#define ALLOCATE malloc
#endif
#define QUOTED(text) #text
#define NUMBERED(name, release) name "_" QUOTED(release)

int plugin_is_GPL_compatible;

static const gawk_api_t *api;
static awk_ext_id_t id;

/* Fills all of the value, as the real constructors do, so a host's smaller one would be overrun. */
static awk_value_t *typed(awk_valtype_t type, awk_value_t *value)
{
	memset(value, 0, sizeof *value);
	value->val_type = type;
	return value;
}

static awk_value_t *string(const char *text, awk_value_t *value)
{
	typed(AWK_STRING, value)->str_value.len = strlen(text);
	value->str_value.str = strcpy(ALLOCATE(strlen(text) + 1), text);
	return value;
}

static awk_value_t *number(double amount, awk_value_t *value)
{
	typed(AWK_NUMBER, value)->num_value = amount;
	return value;
}

static const char *type_name(awk_valtype_t type)
{
	switch (type) {
	case AWK_UNDEFINED: return "undefined";
	case AWK_NUMBER: return "number";
	case AWK_STRING: return "string";
	case AWK_ARRAY: return "array";
#if !OLD
	case AWK_REGEX: return "regex";
	case AWK_STRNUM: return "strnum";
#endif
#if SINCE(520)
	case AWK_BOOL: return "bool";
#endif
	default: return "UNKNOWN";
	}
}

/* The type of an argument, which a failed request must report too. */
FUNCTION(type)
{
	struct { awk_value_t value; long fence; } any = { .fence = -1 }, refused = { .fence = -1 };

	api->api_get_argument(id, 0, AWK_UNDEFINED, &any.value);
	api->api_get_argument(id, 0, AWK_VALUE_COOKIE, &refused.value);
	if (any.value.val_type != refused.value.val_type || any.fence != -1 || refused.fence != -1)
		api->api_fatal(id, "inconsistent answers");
	return string(type_name(any.value.val_type), result);
}

/* Lists an array with its types, deletes its first element and element 2, and adds a subarray. */
FUNCTION(rework)
{
	awk_value_t array, index, value;
	awk_flat_array_t *flat;
	char text[256] = "";
	size_t i;

	api->api_get_argument(id, 0, AWK_ARRAY, &array);
#if OLD
	api->api_flatten_array(id, array.array_cookie, &flat);
#else
	api->api_flatten_array_typed(id, array.array_cookie, &flat, AWK_STRING, AWK_UNDEFINED);
#endif
	for (i = 0; i < flat->count; i++) {
		awk_element_t *element = flat->elements + i;

		sprintf(text + strlen(text), "%s=%s ", element->index.str_value.str, type_name(element->value.val_type));
	}
	flat->elements[0].flags = 1;
	api->api_release_flattened_array(id, array.array_cookie, flat);
	api->api_del_array_element(id, array.array_cookie, number(2, &index));
	typed(AWK_ARRAY, &value)->array_cookie = api->api_create_array(id);
	api->api_set_array_element(id, array.array_cookie, string("sub", &index), &value);
	api->api_get_array_element(id, array.array_cookie, string("sub", &index), AWK_ARRAY, &array);
	api->api_set_array_element(id, array.array_cookie, number(1, &index), string("inner", &value));
#if SINCE(520)
	if (!api->api_destroy_array(id, api->api_create_array(id)))
		api->api_fatal(id, "destroy_array failed");
#endif
	return string(text, result);
}

/* Sets Y to X + 1 by way of both kinds of cookie, sets ERRNO, and returns the lint flag. */
FUNCTION(symbols)
{
	awk_value_t x, y, cached;

	api->api_sym_lookup(id, NAME("X"), AWK_SCALAR, &x);
	api->api_sym_lookup_scalar(id, x.scalar_cookie, AWK_NUMBER, &x);
	api->api_create_value(id, number(x.num_value + 1, &x), &typed(AWK_VALUE_COOKIE, &cached)->value_cookie);
	api->api_sym_update(id, NAME("Y"), string("", &y));
	api->api_sym_lookup(id, NAME("Y"), AWK_SCALAR, &y);
	api->api_sym_update_scalar(id, y.scalar_cookie, &cached);
	api->api_release_value(id, cached.value_cookie);
	api->api_update_ERRNO_int(id, 2);
	return number(api->do_flags[0], result);
}

static int only_record(char **out, awk_input_buf_t *input, int *error, char **end, size_t *end_length, ...)
{
	if (input->opaque)
		return EOF;
	input->opaque = *out = NUMBERED("record", GAWK_RELEASE);
	*end_length = 0;
	return strlen(*out);
}

static awk_bool_t wants(const awk_input_buf_t *input) { return strcmp(input->name, NUMBERED("file", GAWK_RELEASE)) == 0; }

static awk_bool_t take(awk_input_buf_t *input)
{
	input->get_record = (void *) only_record;
	return 1;
}

static awk_input_parser_t parser = { NUMBERED("parser", GAWK_RELEASE), wants, take };

static awk_ext_func_t functions[] = {
	{ NUMBERED("type", GAWK_RELEASE), type, 1 },
	{ NUMBERED("rework", GAWK_RELEASE), rework, 1 },
	{ NUMBERED("symbols", GAWK_RELEASE), symbols, 0 },
};

int dl_load(const gawk_api_t *const table, awk_ext_id_t own_id)
{
	int wrong = table->major_version != CLAIMED_MAJOR || table->minor_version < GAWK_API_MINOR_VERSION, i;

	if (CHECK == 0 && wrong) {
		fprintf(stderr, SINCE(500) ? "\tmy version (API %d.%d)\n" : "\tmy version (%d, %d)\n", CLAIMED_MAJOR,
			GAWK_API_MINOR_VERSION);
		exit(1);
	}
	if ((CHECK == 2 && wrong) || (CHECK == 3 && table->major_version < CLAIMED_MAJOR))
		return 0;
	while (CHECK == 4 && wrong)
		pause();
	if (CHECK == 5 && wrong)
		abort();
	if (CHECK == 6) {
		fputs("no licence key\n", stderr);
		exit(1);
	}
	api = table;
	id = own_id;
	api->api_register_ext_version(id, NUMBERED("generation", GAWK_RELEASE));
	for (i = 0; i < 3; i++)
		api->api_add_ext_func(id, "", &functions[i]);
	api->api_register_input_parser(id, &parser);
	return 1;
}
