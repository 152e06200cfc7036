/* Passes GMP and MPFR numbers in both directions. Link with -lmpfr -lgmp. */
#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/types.h>

#include <gmp.h>
#include <mpfr.h>

#include "gawkapi.h"

int plugin_is_GPL_compatible;

static const gawk_api_t *api;
static awk_ext_id_t ext_id;
static const char *ext_version;
static awk_bool_t (*init_func)(void);

/* describe(number): how it arrived, its digits and its double. */
static awk_value_t *describe(int nargs, awk_value_t *result, awk_ext_func_t *info)
{
	awk_value_t number;
	char text[512];

	get_argument(0, AWK_NUMBER, &number);
	if (number.num_type == AWK_NUMBER_TYPE_MPZ)
		gmp_snprintf(text, sizeof text, "mpz %Zd %g", number.num_ptr, number.num_value);
	else if (number.num_type == AWK_NUMBER_TYPE_MPFR)
		mpfr_snprintf(text, sizeof text, "mpfr %.25Rg %g", number.num_ptr, number.num_value);
	else
		snprintf(text, sizeof text, "double %g", number.num_value);
	return make_const_string(text, strlen(text), result);
}

/* factorial(n), in a structure of the extension's. The host frees the digits. */
static awk_value_t *factorial(int nargs, awk_value_t *result, awk_ext_func_t *info)
{
	static mpz_t product;
	awk_value_t number;

	get_argument(0, AWK_NUMBER, &number);
	mpz_init(product);
	mpz_fac_ui(product, number.num_value);
	return make_number_mpz(product, result);
}

/* pi(), likewise, at the default precision. */
static awk_value_t *pi(int nargs, awk_value_t *result, awk_ext_func_t *info)
{
	static mpfr_t value;

	mpfr_init(value);
	mpfr_const_pi(value, MPFR_RNDN);
	mpfr_free_cache();
	return make_number_mpfr(value, result);
}

/* obsolete(): sets WHOLE and HALF from structures that the host allocates. */
static awk_value_t *obsolete(int nargs, awk_value_t *result, awk_ext_func_t *info)
{
	mpz_ptr whole = get_mpz_ptr();
	mpfr_ptr half = get_mpfr_ptr();
	awk_value_t value;

	mpz_ui_pow_ui(whole, 10, 30);
	mpfr_set_d(half, 0.5, MPFR_RNDN);
	sym_update("WHOLE", make_number_mpz(whole, &value));
	sym_update("HALF", make_number_mpfr(half, &value));
	gawk_free(whole);
	gawk_free(half);
	return make_number(do_mpfr, result);
}

static awk_ext_func_t functions[] = {
	{ "describe", describe, 1, 1, awk_false, NULL },
	{ "factorial", factorial, 1, 1, awk_false, NULL },
	{ "pi", pi, 0, 0, awk_false, NULL },
	{ "obsolete", obsolete, 0, 0, awk_false, NULL },
};

dl_load_func(functions, bignum, "")
