/* The examples' way with errors that they do not expect. */
#ifndef CHECK_H
#define CHECK_H

#include <awk.h>
#include <stdio.h>
#include <stdlib.h>

static inline void check(awk_error *error)
{
    if (error) {
        fprintf(stderr, "%s\n", awk_error_text(error));
        awk_error_free(error);
        exit(1);
    }
}

#endif
