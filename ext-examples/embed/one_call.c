/* One call: program text and input go in, output comes back.
 *
 *     cc one_call.c $(pkg-config --cflags --libs libawk)
 */
#include <awk.h>
#include <stdio.h>

int main(void)
{
    const char *sales = "apples 3 0.50\n"
                        "pears 2 0.75\n";
    awk_val output;

    awk_error *error = awk_eval("{ total += $2 * $3 } END { printf \"total %.2f\\n\", total }",
                                awk_text(sales), &output, NULL);
    if (error) {
        fprintf(stderr, "%s\n", awk_error_text(error));
        awk_error_free(error);
        return 1;
    }
    fputs(output.string, stdout);
    awk_release(&output);
    return 0;
}
