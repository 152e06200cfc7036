/*
 * Input parsers, an output wrapper and a two-way processor. The variable TAKE says what they take:
 *
 *   "records"  ';' ends a record; the variable SEEN counts them; a record "!N" fails with errno N
 *   "bytes"    like "records", with fields of 2 bytes after a gap of 1, and "chars" with characters
 *   "upper"    a read function that changes input to upper case
 *   "missing"  a file that could not be opened, which then has one record
 *   "output"   each write is put in brackets
 *   "both"     two parsers claim the file
 *   "decline"  take_control_of fails
 *
 * The coprocess "/queue" gives back what was written to it. The hook named in FAIL calls fatal.
 */
#include <ctype.h>
#include <errno.h>
#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/types.h>
#include <unistd.h>

#include "gawkapi.h"

int plugin_is_GPL_compatible;

static const gawk_api_t *api;
static awk_ext_id_t ext_id;
static const char *ext_version = "hooks 1.0";

static int is(const char *variable, const char *text)
{
	awk_value_t value;

	return sym_lookup(variable, AWK_STRING, &value) && strcmp(value.str_value.str, text) == 0;
}

static void enter(const char *hook)
{
	if (is("FAIL", hook))
		fatal(ext_id, "%s failed", hook);
	if (is("TRACE", "on"))
		printf("<%s>\n", hook);
}

static char record[256];
static int seen;
static union {
	awk_fieldwidth_info_t info;
	char room[awk_fieldwidth_info_size(3)];
} layout;

static int next_record(char **out, awk_input_buf_t *input, int *error, char **end, size_t *end_length,
		       const awk_fieldwidth_info_t **widths)
{
	struct awk_field_info *fields = layout.info.fields;
	awk_value_t value;
	int length = 0, i;

	enter("get_record");
	memset(record, 0, sizeof record);
	while (read(input->fd, record + length, 1) == 1 && record[length] != ';')
		length++;
	if (length == 0 && record[0] != ';')
		return EOF;
	if (record[0] == '!') {
		*error = atoi(record + 1);
		return EOF;
	}
	*out = record;
	*end = record + length;
	*end_length = record[length] == ';';
	sym_update("SEEN", make_number(++seen, &value));
	if (widths && (is("TAKE", "bytes") || is("TAKE", "chars"))) {
		layout.info.use_chars = is("TAKE", "chars");
		layout.info.nf = 3;
		for (i = 0; i < 3; i++)
			fields[i].skip = 1, fields[i].len = 2;
		*widths = &layout.info;
	}
	return length;
}

static int only_record(char **out, awk_input_buf_t *input, int *error, char **end, size_t *end_length,
		       const awk_fieldwidth_info_t **widths)
{
	if (input->opaque)
		return EOF;
	input->opaque = *out = "made up";
	*end_length = 0;
	return strlen(*out);
}

static ssize_t read_upper(int fd, void *buffer, size_t size)
{
	ssize_t count, i;

	enter("read");
	count = read(fd, buffer, size < 3 ? size : 3);
	for (i = 0; i < count; i++)
		((char *) buffer)[i] = toupper(((unsigned char *) buffer)[i]);
	return count;
}

static void close_input(awk_input_buf_t *input) { enter("close_input"); }

static awk_bool_t wants_input(const awk_input_buf_t *input)
{
	enter("can_take_input");
	if (input->fd == INVALID_HANDLE)
		return is("TAKE", "missing");
	return input->sbuf.st_mode != 0 && (is("TAKE", "records") || is("TAKE", "bytes") || is("TAKE", "chars")
					    || is("TAKE", "upper") || is("TAKE", "both") || is("TAKE", "decline"));
}

static awk_bool_t take_input(awk_input_buf_t *input)
{
	enter("take_input");
	if (is("TAKE", "decline"))
		return awk_false;
	if (input->fd == INVALID_HANDLE) {
		input->fd = dup(2);
		input->get_record = only_record;
	} else if (is("TAKE", "upper"))
		input->read_func = read_upper;
	else
		input->get_record = next_record;
	input->close_func = close_input;
	return awk_true;
}

static awk_bool_t rival_wants_input(const awk_input_buf_t *input) { return is("TAKE", "both"); }

static size_t write_bracketed(const void *data, size_t size, size_t count, FILE *file, void *opaque)
{
	enter("write");
	if (is("FAIL", "full")) {
		errno = ENOSPC;
		return 0;
	}
	fprintf(file, "%c%.*s]", *(char *) opaque, (int) (size * count), (const char *) data);
	return count;
}

static int flush_output(FILE *file, void *opaque)
{
	enter("flush");
	return fflush(file);
}

static int close_output(FILE *file, void *opaque)
{
	int status = fclose(file);

	enter("close_output");
	return status;
}

static awk_bool_t wants_output(const awk_output_buf_t *output)
{
	enter("can_take_output");
	return output->fp && (is("TAKE", "output") || is("TAKE", "decline"));
}

static awk_bool_t take_output(awk_output_buf_t *output)
{
	enter("take_output");
	if (is("TAKE", "decline"))
		return awk_false;
	fprintf(output->fp, "%s:", output->mode);
	output->opaque = "[";
	output->gawk_fwrite = write_bracketed;
	output->gawk_fflush = flush_output;
	output->gawk_fclose = close_output;
	output->redirected = awk_true;
	return awk_true;
}

static char queue[256];

static size_t queue_write(const void *data, size_t size, size_t count, FILE *file, void *opaque)
{
	enter("write");
	strncat(queue, data, size * count);
	return count;
}

static int queue_read(char **out, awk_input_buf_t *input, int *error, char **end, size_t *end_length,
		      const awk_fieldwidth_info_t **widths)
{
	int length = strcspn(queue, "\n");

	enter("get_record");
	if (!queue[length])
		return EOF;
	*out = strcpy(record, queue);
	strcpy(queue, record + length + 1);
	*end = "\n";
	*end_length = 1;
	return length;
}

static int queue_is_fine(FILE *file, void *opaque) { return 0; }

static int queue_close_output(FILE *file, void *opaque)
{
	enter("close_output");
	return 0;
}

static void queue_close_input(awk_input_buf_t *input)
{
	input->fd = INVALID_HANDLE;
	enter("close_input");
}

static awk_bool_t wants_two_way(const char *name) { return strcmp(name, "/queue") == 0; }

static awk_bool_t take_two_way(const char *name, awk_input_buf_t *input, awk_output_buf_t *output)
{
	enter("take_two_way");
	/* Like gawk's own example, this has no descriptor and no FILE, and says that it has. */
	input->fd = 1000;
	input->get_record = queue_read;
	input->close_func = queue_close_input;
	output->fp = (FILE *) queue;
	output->gawk_fwrite = queue_write;
	output->gawk_fflush = output->gawk_ferror = queue_is_fine;
	output->gawk_fclose = queue_close_output;
	output->redirected = awk_true;
	return awk_true;
}

static awk_input_parser_t parser = { "parser", wants_input, take_input };
static awk_input_parser_t rival = { "rival", rival_wants_input, take_input };
static awk_output_wrapper_t wrapper = { "brackets", wants_output, take_output };
static awk_two_way_processor_t processor = { "queue", wants_two_way, take_two_way };

static void at_end(void *data, int status) { printf("exit callback %d\n", status); }

static awk_bool_t start(void)
{
	register_input_parser(&parser);
	register_input_parser(&rival);
	register_output_wrapper(&wrapper);
	register_two_way_processor(&processor);
	if (is("CALLBACK", "on"))
		awk_atexit(at_end, NULL);
	enter("dl_load");
	return !is("FAIL", "start");
}

static awk_bool_t (*init_func)(void) = start;
static awk_ext_func_t functions[] = { { NULL } };

dl_load_func(functions, hooks, "")
