/*
 * The binary layout of every generation of the API, chosen with -DGAWK_RELEASE=410 (4.1.0), 414, 420,
 * 500, 510, 511, 520, 530 or 540. Entries that generation.c does not call are bare pointers.
 */
#if GAWK_RELEASE < 420
#define MAJOR 1
#define MINOR (GAWK_RELEASE > 410)
#elif GAWK_RELEASE < 510
#define MAJOR 2
#define MINOR 0
#elif GAWK_RELEASE < 530
#define MAJOR 3
#define MINOR ((GAWK_RELEASE > 510) + (GAWK_RELEASE >= 520))
#else
#define MAJOR 4
#define MINOR (GAWK_RELEASE >= 540)
#endif

enum { GAWK_API_MAJOR_VERSION = MAJOR, GAWK_API_MINOR_VERSION = MINOR };

typedef int awk_bool_t;
typedef void *awk_ext_id_t;

typedef enum {
	AWK_UNDEFINED, AWK_NUMBER, AWK_STRING,
#if MAJOR > 1
	AWK_REGEX, AWK_STRNUM,
#endif
	AWK_ARRAY, AWK_SCALAR, AWK_VALUE_COOKIE,
#if GAWK_RELEASE >= 520
	AWK_BOOL
#endif
} awk_valtype_t;

typedef struct {
	awk_valtype_t val_type;
	union {
		struct { char *str; size_t len; } str_value;
		struct {
			double num_value;
#if MAJOR > 1
			int num_type;
			void *num_ptr;
#endif
		};
		void *array_cookie, *scalar_cookie, *value_cookie;
	};
} awk_value_t;

typedef struct { void *next; int flags; awk_value_t index, value; } awk_element_t;
typedef struct { void *opaque1, *opaque2; size_t count; awk_element_t elements[1]; } awk_flat_array_t;

typedef struct awk_ext_func {
	const char *name;
#if MAJOR > 1
	awk_value_t *(*function)(int, awk_value_t *, struct awk_ext_func *);
	size_t max_expected_args, min_required_args;
	awk_bool_t suppress_lint;
	void *data;
#else
	awk_value_t *(*function)(int, awk_value_t *);
	size_t num_expected_args;
#endif
} awk_ext_func_t;

typedef struct awk_input {
	const char *name;
	int fd;
	void *opaque;
#if MAJOR > 1
	int (*get_record)(char **, struct awk_input *, int *, char **, size_t *, const void **);
#else
	int (*get_record)(char **, struct awk_input *, int *, char **, size_t *);
#endif
	void *read_func, *close_func;
	struct stat sbuf;
} awk_input_buf_t;

typedef struct {
	const char *name;
	awk_bool_t (*can_take_file)(const awk_input_buf_t *), (*take_control_of)(awk_input_buf_t *);
	void *next;
} awk_input_parser_t;

#if GAWK_RELEASE >= 500
#define NAME_PARAMETERS const char *, const char *
#else
#define NAME_PARAMETERS const char *
#endif

typedef struct {
	int major_version, minor_version;
#if MAJOR > 1
	int gmp_major_version, gmp_minor_version, mpfr_major_version, mpfr_minor_version;
#endif
	int do_flags[MAJOR > 3 ? 7 : 6];
	awk_bool_t (*api_add_ext_func)(void *, const char *, awk_ext_func_t *);
	void (*api_register_input_parser)(void *, awk_input_parser_t *);
	void *api_register_output_wrapper, *api_register_two_way_processor, *api_awk_atexit;
	void (*api_register_ext_version)(void *, const char *);
	void (*api_fatal)(void *, const char *, ...), *api_warning, *api_lintwarn;
#if MAJOR > 1
	void *api_nonfatal;
#endif
	void (*api_update_ERRNO_int)(void *, int), *api_update_ERRNO_string, *api_unset_ERRNO;
	awk_bool_t (*api_get_argument)(void *, size_t, awk_valtype_t, awk_value_t *);
	void *api_set_argument;
	awk_bool_t (*api_sym_lookup)(void *, NAME_PARAMETERS, awk_valtype_t, awk_value_t *);
	awk_bool_t (*api_sym_update)(void *, NAME_PARAMETERS, awk_value_t *);
	awk_bool_t (*api_sym_lookup_scalar)(void *, void *, awk_valtype_t, awk_value_t *);
	awk_bool_t (*api_sym_update_scalar)(void *, void *, awk_value_t *);
	awk_bool_t (*api_create_value)(void *, awk_value_t *, void **), (*api_release_value)(void *, void *);
	void *api_get_element_count;
	awk_bool_t (*api_get_array_element)(void *, void *, const awk_value_t *, awk_valtype_t, awk_value_t *);
	awk_bool_t (*api_set_array_element)(void *, void *, const awk_value_t *, const awk_value_t *);
	awk_bool_t (*api_del_array_element)(void *, void *, const awk_value_t *);
	void *(*api_create_array)(void *), *api_clear_array;
#if MAJOR > 1
	awk_bool_t (*api_flatten_array_typed)(void *, void *, awk_flat_array_t **, awk_valtype_t, awk_valtype_t);
#else
	awk_bool_t (*api_flatten_array)(void *, void *, awk_flat_array_t **);
#endif
	awk_bool_t (*api_release_flattened_array)(void *, void *, awk_flat_array_t *);
#if GAWK_RELEASE > 410
	void *(*api_malloc)(size_t), *api_calloc, *api_realloc, *api_free;
#endif
#if MAJOR > 1
	void *api_get_mpfr, *api_get_mpz, *api_get_file;
#endif
#if GAWK_RELEASE >= 520
	awk_bool_t (*api_destroy_array)(void *, void *);
#endif
} gawk_api_t;
