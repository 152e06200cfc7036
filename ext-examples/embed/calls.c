/* awk as a scripting language: C builds a nested array, calls an awk function and takes its result. */
#include "check.h"

static const char *rules =
    "function price(order,    item, sum) {\n"
    "    for (item in order) sum += order[item][\"count\"] * order[item][\"each\"]\n"
    "    return sprintf(\"%.2f %s\", sum, currency)\n"
    "}\n";

static void add_item(awk_state *awk, awk_val order, const char *name, int count, double each)
{
    awk_val item;

    check(awk_array_subarray(awk, order, awk_text(name), &item));
    check(awk_array_set(awk, item, awk_text("count"), awk_number(count)));
    check(awk_array_set(awk, item, awk_text("each"), awk_number(each)));
    awk_release(&item);
}

int main(void)
{
    awk_program *program;
    awk_state *awk;
    awk_val order, price;

    check(awk_compile(rules, NULL, &program));
    check(awk_open(program, &awk));
    check(awk_set(awk, "currency", awk_text("EUR")));

    check(awk_array_new(awk, &order));
    add_item(awk, order, "apples", 3, 0.50);
    add_item(awk, order, "pears", 2, 0.75);
    check(awk_call(awk, "price", &order, 1, AWK_TYPE_STRING, &price));
    puts(price.string);

    awk_release(&price);
    awk_release(&order);
    check(awk_close(awk));
    awk_program_free(program);
    return 0;
}
