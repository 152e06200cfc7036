/* Worker threads that share one compiled program. Each run has its own variables. */
#include "check.h"
#include <pthread.h>

enum { WORKERS = 4 };

struct job {
    const awk_program *program;
    const char *text;
    awk_val report;
};

static void *work(void *argument)
{
    struct job *job = argument;

    check(awk_program_run(job->program, awk_text(job->text), &job->report, NULL));
    return NULL;
}

int main(void)
{
    const char *texts[WORKERS] = {"one\n", "one two\nthree\n", "a b c d\n", ""};
    struct job jobs[WORKERS];
    pthread_t threads[WORKERS];
    awk_program *program;

    check(awk_compile("{ words += NF } END { print NR, \"lines,\", words + 0, \"words\" }", NULL, &program));
    for (int i = 0; i < WORKERS; i++) {
        jobs[i] = (struct job) {.program = program, .text = texts[i]};
        if (pthread_create(&threads[i], NULL, work, &jobs[i]) != 0)
            return 1;
    }
    for (int i = 0; i < WORKERS; i++) {
        pthread_join(threads[i], NULL);
        printf("worker %d: %s", i, jobs[i].report.string);
        awk_release(&jobs[i].report);
    }
    awk_program_free(program);
    return 0;
}
