/*
 * A two-way processor. A coprocess whose name starts with /queue/ is a queue of lines in memory: getline
 * takes the oldest line that print put there. Awk takes an empty queue to be the end of its input, so
 * close it before you use it again.
 *
 *     print "job" |& "/queue/work"
 *     while (("/queue/work" |& getline job) > 0) ...
 */
#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/types.h>

#include <gawkapi.h>

int plugin_is_GPL_compatible;
static const gawk_api_t *api;
static awk_ext_id_t ext_id;
static const char *ext_version = "queue example 1.0";

typedef struct {
    char *bytes;
    size_t start, end, capacity;
    int open_ends; /* The two ends are closed separately. */
} queue_t;

static size_t enqueue(const void *data, size_t size, size_t count, FILE *file, void *opaque)
{
    queue_t *queue = (queue_t *) opaque;
    size_t length = size * count;
    (void) file;

    if (queue->end + length >= queue->capacity) {
        memmove(queue->bytes, queue->bytes + queue->start, queue->end - queue->start);
        queue->end -= queue->start;
        queue->start = 0;
        queue->capacity = 2 * (queue->end + length) + 1;
        erealloc(queue->bytes, char *, queue->capacity, "queue");
    }
    memcpy(queue->bytes + queue->end, data, length);
    queue->end += length;
    return count;
}

static int dequeue(char **out, awk_input_buf_t *input, int *error, char **rt, size_t *rt_length,
                   const awk_fieldwidth_info_t **widths)
{
    queue_t *queue = (queue_t *) input->opaque;
    char *line = queue->bytes + queue->start;
    size_t length = queue->end - queue->start;
    (void) widths;

    if (length == 0)
        return EOF;
    *rt = (char *) memchr(line, '\n', length);
    *rt_length = *rt != NULL;
    if (*rt)
        length = (size_t) (*rt - line);
    if (length > INT_MAX) {
        *error = EOVERFLOW;
        return EOF;
    }
    *out = line;
    queue->start += length + *rt_length;
    return (int) length;
}

static void close_end(queue_t *queue)
{
    if (--queue->open_ends == 0) {
        gawk_free(queue->bytes);
        gawk_free(queue);
    }
}

static void close_input(awk_input_buf_t *input)
{
    close_end((queue_t *) input->opaque);
}

static int close_output(FILE *file, void *opaque)
{
    close_end((queue_t *) opaque);
    return fclose(file);
}

static awk_bool_t is_queue(const char *name)
{
    return strncmp(name, "/queue/", strlen("/queue/")) == 0 ? awk_true : awk_false;
}

static awk_bool_t open_queue(const char *name, awk_input_buf_t *input, awk_output_buf_t *output)
{
    queue_t *queue;
    (void) name;

    /* Nothing goes through this file, but gawk takes an output without one to be closed. */
    if (!(output->fp = fopen("/dev/null", "we")))
        return awk_false;
    ezalloc(queue, queue_t *, sizeof *queue, "queue");
    emalloc(queue->bytes, char *, queue->capacity = BUFSIZ, "queue");
    queue->open_ends = 2;

    input->opaque = output->opaque = queue;
    input->get_record = dequeue;
    input->close_func = close_input;
    output->gawk_fwrite = enqueue;
    output->gawk_fclose = close_output;
    output->redirected = awk_true;
    return awk_true;
}

static awk_bool_t register_processor(void)
{
    static awk_two_way_processor_t processor = {"queue", is_queue, open_queue, NULL};
    register_two_way_processor(&processor);
    return awk_true;
}

static awk_bool_t (*init_func)(void) = register_processor;
static awk_ext_func_t no_functions[] = {{NULL, NULL, 0, 0, awk_false, NULL}};

dl_load_func(no_functions, queue, "")
