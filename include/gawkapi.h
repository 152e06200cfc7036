/*
 * gawkapi.h: the interface between an awk interpreter and a loadable extension.
 *
 * This is oxawk's header for version 4.1 of gawk's extension API. The names and layouts are the
 * ones that gawk 5.4 uses, so one source file builds against either header, and the result loads
 * in either interpreter. It needs C99 or C++.
 *
 * SPDX-License-Identifier: MIT OR Apache-2.0
 *
 * The smallest extension:
 *
 *     #include <gawkapi.h>
 *
 *     int plugin_is_GPL_compatible;
 *     static const gawk_api_t *api;
 *     static awk_ext_id_t ext_id;
 *     static const char *ext_version = "answer 1.0";
 *     static awk_bool_t (*init_func)(void) = NULL;
 *
 *     static awk_value_t *answer(int argc, awk_value_t *result, awk_ext_func_t *self)
 *     {
 *         return make_number(42, result);
 *     }
 *
 *     static awk_ext_func_t functions[] = {{"answer", answer, 0, 0, awk_false, NULL}};
 *     dl_load_func(functions, answer, "")
 *
 * "The host" below is the interpreter. Three words describe memory:
 *
 *   lent      The host owns it. Read it, but do not change or free it. A lent string ends in NUL,
 *             may contain NUL, and lasts until the awk value that it came from changes.
 *   given     It comes from gawk_malloc, gawk_calloc or gawk_realloc, and the host frees it. Do not
 *             use it after the call. A lent string can never be given back: copy it.
 *   retained  The host keeps the pointer but never frees it, so it must last until awk exits.
 *
 * Anything else that you pass stays yours, and the host has finished with it when the call returns.
 * Call the host only from the thread on which it called you.
 */

#ifndef _GAWK_API_H
#define _GAWK_API_H

#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/types.h>

#ifdef __cplusplus
extern "C" {
#endif

/* ---- Versions ---- */

#define gawk_api_major_version 4
#define gawk_api_minor_version 1

/** The version that this header describes. A change of major version changes the layouts. */
enum { GAWK_API_MAJOR_VERSION = gawk_api_major_version, GAWK_API_MINOR_VERSION = gawk_api_minor_version };

/* Marks what only the host may write. A host defines GAWK, which also hides the extension's macros. */
#ifndef GAWK
#define awk_const const
#else
#define awk_const
#endif

/* ---- Values ---- */

/** The truth value that the API uses throughout. */
typedef enum awk_bool { awk_false = 0, awk_true = 1 } awk_bool_t;

/** Identifies one loaded extension. Pass it back to the host as it came. */
typedef void *awk_ext_id_t;

/** A handle to an array. It dies with the array. */
typedef void *awk_array_t;

/** A handle to a global scalar variable, which saves looking it up by name. It never dies. */
typedef void *awk_scalar_t;

/** A handle to a value that many variables and elements can share. It lasts until release_value. */
typedef void *awk_value_cookie_t;

/** Bytes in the locale's encoding: lent when they come from the host, given when they go to it. */
typedef struct awk_string {
    /** The first byte. A string that you give needs room for one byte more than `len`. */
    char *str;
    /** The number of bytes, without the final NUL. */
    size_t len;
} awk_string_t;

/** How a number is held. The MPFR and MPZ forms occur only under -M. */
enum AWK_NUMBER_TYPE { AWK_NUMBER_TYPE_DOUBLE = 0, AWK_NUMBER_TYPE_MPFR = 1, AWK_NUMBER_TYPE_MPZ = 2 };

/** A number of any precision. */
typedef struct awk_number {
    /** The nearest double. The host fills it in whatever the type. */
    double d;
    /** Says whether `ptr` is in use, and what it points to. */
    enum AWK_NUMBER_TYPE type;
    /**
     * An mpfr_ptr or mpz_ptr. One from the host is lent. When you pass one, the host copies the value
     * and clears your variable, as mpfr_clear or mpz_clear would; the struct itself stays yours.
     */
    void *ptr;
} awk_number_t;

/** The type that a value has, or that you ask for. */
typedef enum {
    /** No value yet. As a request: whatever type the value has. */
    AWK_UNDEFINED = 0,
    /** A number, in `num_value`. */
    AWK_NUMBER = 1,
    /** A string, in `str_value`. */
    AWK_STRING = 2,
    /** A typed regex constant, whose text is in `regex_value`. */
    AWK_REGEX = 3,
    /** Input that looks like a number, whose text is in `strnum_value`. */
    AWK_STRNUM = 4,
    /** An array, in `array_cookie`. */
    AWK_ARRAY = 5,
    /** A global variable itself, in `scalar_cookie`. */
    AWK_SCALAR = 6,
    /** A shared value, in `value_cookie`. It can be stored but not requested. */
    AWK_VALUE_COOKIE = 7,
    /** A Boolean, in `bool_value`. */
    AWK_BOOL = 8
} awk_valtype_t;

/**
 * Any awk value. Reach its contents through the macros that follow it.
 *
 * Each call that fetches one takes the type that you want, and succeeds for these actual types:
 *
 * ```text
 * wanted         succeeds for
 * AWK_UNDEFINED  anything, unconverted
 * AWK_STRING     string, strnum, number, regex, bool
 * AWK_NUMBER     string, strnum, number, bool
 * AWK_STRNUM     strnum, number
 * AWK_REGEX      regex
 * AWK_BOOL       bool
 * AWK_ARRAY      array
 * AWK_SCALAR     a global variable that holds a scalar
 * ```
 *
 * Otherwise the call returns awk_false and leaves the actual type in `val_type`. (gawk does not always
 * report that type, and from 5.3 on it answers AWK_UNDEFINED for an array argument unless you want AWK_ARRAY.)
 */
typedef struct awk_value {
    /** Says which member of `u` is in use. */
    awk_valtype_t val_type;
    /** The contents. */
    union {
        awk_string_t s;
        awk_number_t n;
        awk_array_t a;
        awk_scalar_t scl;
        awk_value_cookie_t vc;
        awk_bool_t b;
    } u;
} awk_value_t;

#define str_value u.s
#define strnum_value u.s
#define regex_value u.s
#define num_value u.n.d
#define num_type u.n.type
#define num_ptr u.n.ptr
#define bool_value u.b
#define array_cookie u.a
#define scalar_cookie u.scl
#define value_cookie u.vc

/** One element of a flattened array. Its strings are lent until the array is released. */
typedef struct awk_element {
    /** Yours to use, for building lists of elements. */
    struct awk_element *next;
    /** Set it to AWK_ELEMENT_DELETE to have release_flattened_array delete the element. */
    enum { AWK_ELEMENT_DEFAULT = 0, AWK_ELEMENT_DELETE = 1 } flags;
    /** The subscript. */
    awk_value_t index;
    /** The value. */
    awk_value_t value;
} awk_element_t;

/** The elements of an array as a C array. It is lent until release_flattened_array. */
typedef struct awk_flat_array {
    /** The host's own. */
    awk_const void *awk_const opaque1;
    /** The host's own. */
    awk_const void *awk_const opaque2;
    /** The real length of `elements`. */
    awk_const size_t count;
    /** The elements, in no promised order. */
    awk_element_t elements[1];
} awk_flat_array_t;

/* ---- Functions ---- */

/** Describes a function that awk code can call. It is retained, and so is its name. */
typedef struct awk_ext_func {
    /** The name in awk, without a namespace. */
    const char *name;
    /** Stores a scalar in `result` and returns `result`. A string in it is given. `finfo` is this record. */
    awk_value_t *(*const function)(int num_actual_args, awk_value_t *result, struct awk_ext_func *finfo);
    /** More arguments than this are allowed, but draw a warning under --lint. */
    const size_t max_expected_args;
    /** Fewer arguments than this are a fatal error. */
    const size_t min_required_args;
    /** Turns off the warning about extra arguments. */
    awk_bool_t suppress_lint;
    /** Yours to use. */
    void *data;
} awk_ext_func_t;

/* ---- Input ---- */

/** The descriptor of a file that is not open. */
#define INVALID_HANDLE (-1)

/** Tells the host where a record's fields are, in place of FS. */
typedef struct {
    /** Whether `skip` and `len` count characters. Counting bytes is faster. */
    awk_bool_t use_chars;
    /** The number of fields, and the real length of `fields`. */
    size_t nf;
    /** The fields, from $1 on. */
    struct awk_field_info {
        /** The distance from the end of the field before, or from the start of the record. */
        size_t skip;
        /** The field's length. */
        size_t len;
    } fields[1];
} awk_fieldwidth_info_t;

/* The bytes to allocate for an awk_fieldwidth_info_t with `count` fields. */
#define awk_fieldwidth_info_size(count) \
    (offsetof(awk_fieldwidth_info_t, fields) + (count) * sizeof(((awk_fieldwidth_info_t *) 0)->fields[0]))

/** An input file. The host owns the struct; a parser that takes the file fills in its callbacks. */
typedef struct awk_input {
    /** The name as the program gave it; lent until the file is closed. */
    const char *name;
    /** The descriptor, or INVALID_HANDLE if the host could not open the file. */
    int fd;
    /** Yours to use, and to free in `close_func`. */
    void *opaque;
    /**
     * Reads a record: points `*out` at it and returns its length, or returns EOF.
     *
     * With a record, set `*rt_len` to the length of RT, and `*rt_start` too unless that is 0. To report an
     * error, set `*errcode` to an errno value and return EOF. If `field_width` is not NULL, you may point
     * `*field_width` at the positions of the fields.
     *
     * All of this memory stays yours, and must last until the next call or `close_func`.
     */
    int (*get_record)(char **out, struct awk_input *iobuf, int *errcode, char **rt_start, size_t *rt_len,
                      const awk_fieldwidth_info_t **field_width);
    /** Set this instead of `get_record` to supply bytes, as read(2) does, that the host splits by RS. */
    ssize_t (*read_func)(int fd, void *buffer, size_t size);
    /** Called when the file is closed. The host then closes `fd`, unless you set it to INVALID_HANDLE. */
    void (*close_func)(struct awk_input *iobuf);
    /** The file's status. */
    struct stat sbuf;
} awk_input_buf_t;

/** Reads some input files in the host's place. It is retained, and so is its name. */
typedef struct awk_input_parser {
    /** A name for messages. */
    const char *name;
    /** Says whether the parser wants this file. It must change nothing. */
    awk_bool_t (*can_take_file)(const awk_input_buf_t *iobuf);
    /** Follows a yes: fills in the callbacks of `iobuf`, and says whether that worked. */
    awk_bool_t (*take_control_of)(awk_input_buf_t *iobuf);
    /** The host's own; start it at NULL. */
    awk_const struct awk_input_parser *awk_const next;
} awk_input_parser_t;

/* ---- Output ---- */

/**
 * An output file. The host owns the struct, and starts its callbacks as the stdio functions of the same
 * names. A wrapper replaces those that it needs. Each one receives `fp` and `opaque`.
 */
typedef struct awk_output_buf {
    /** The name as the program gave it; lent until the file is closed. */
    const char *name;
    /** The mode, as for fopen; lent. */
    const char *mode;
    /** The open file. `gawk_fclose` must close it. */
    FILE *fp;
    /** Set it when you take the file. */
    awk_bool_t redirected;
    /** Yours to use, and to free in `gawk_fclose`. */
    void *opaque;
    /** Acts as fwrite. `buf` is lent for the call, and need not end in NUL. */
    size_t (*gawk_fwrite)(const void *buf, size_t size, size_t count, FILE *fp, void *opaque);
    /** Acts as fflush. */
    int (*gawk_fflush)(FILE *fp, void *opaque);
    /** Acts as ferror. */
    int (*gawk_ferror)(FILE *fp, void *opaque);
    /** Acts as fclose. */
    int (*gawk_fclose)(FILE *fp, void *opaque);
} awk_output_buf_t;

/** Stands between `print > file` and the file. It is retained, and so is its name. */
typedef struct awk_output_wrapper {
    /** A name for messages. */
    const char *name;
    /** Says whether the wrapper wants this file. It must change nothing. */
    awk_bool_t (*can_take_file)(const awk_output_buf_t *outbuf);
    /** Follows a yes: replaces callbacks of `outbuf`, and says whether that worked. */
    awk_bool_t (*take_control_of)(awk_output_buf_t *outbuf);
    /** The host's own; start it at NULL. */
    awk_const struct awk_output_wrapper *awk_const next;
} awk_output_wrapper_t;

/** Plays the part of the coprocess in `|&`. It is retained, and so is its name. */
typedef struct awk_two_way_processor {
    /** A name for messages. */
    const char *name;
    /** Says whether the processor wants this coprocess name, which is lent. It must change nothing. */
    awk_bool_t (*can_take_two_way)(const char *name);
    /**
     * Follows a yes: fills in both halves, and says whether that worked. Nothing is open yet. gawk treats
     * the output as closed while `outbuf->fp` is NULL, so set that too.
     */
    awk_bool_t (*take_control_of)(const char *name, awk_input_buf_t *inbuf, awk_output_buf_t *outbuf);
    /** The host's own; start it at NULL. */
    awk_const struct awk_two_way_processor *awk_const next;
} awk_two_way_processor_t;

/* ---- The host's table ---- */

/* Positions in `do_flags`. */
#define gawk_do_lint 0
#define gawk_do_traditional 1
#define gawk_do_profile 2
#define gawk_do_sandbox 3
#define gawk_do_debug 4
#define gawk_do_mpfr 5
#define gawk_do_csv 6
#define DO_FLAGS_SIZE 7

/**
 * Everything that the host offers, lent to dl_load until awk exits. Each `api_NAME` has a macro, further
 * down, that is easier to call. An entry that returns awk_bool_t says whether it succeeded.
 */
typedef struct gawk_api {
    /** The host's major API version. */
    awk_const int major_version;
    /** The host's minor API version. */
    awk_const int minor_version;
    /** The major version of the host's GMP, or 0. */
    awk_const int gmp_major_version;
    /** The minor version of the host's GMP. */
    awk_const int gmp_minor_version;
    /** The major version of the host's MPFR, or 0. */
    awk_const int mpfr_major_version;
    /** The minor version of the host's MPFR. */
    awk_const int mpfr_minor_version;
    /** The options in force. Read them afresh each time: assigning to LINT changes one. */
    awk_const int do_flags[DO_FLAGS_SIZE];

    /** Defines a function in a namespace, where "" is the default one. `func` is retained. */
    awk_bool_t (*api_add_ext_func)(awk_ext_id_t id, const char *name_space, awk_ext_func_t *func);
    /** Offers each input file to `input_parser`, which is retained. */
    void (*api_register_input_parser)(awk_ext_id_t id, awk_input_parser_t *input_parser);
    /** Offers each output file to `output_wrapper`, which is retained. */
    void (*api_register_output_wrapper)(awk_ext_id_t id, awk_output_wrapper_t *output_wrapper);
    /** Offers each coprocess to `two_way_processor`, which is retained. */
    void (*api_register_two_way_processor)(awk_ext_id_t id, awk_two_way_processor_t *two_way_processor);
    /** Has `funcp` called with `arg0` when awk exits, latest first. `arg0` stays yours. */
    void (*api_awk_atexit)(awk_ext_id_t id, void (*funcp)(void *data, int exit_status), void *arg0);
    /** Adds a line to the output of --version. `version` is retained. */
    void (*api_register_ext_version)(awk_ext_id_t id, const char *version);

    /** Reports an error, as printf would format it, and ends the awk program. It does not return. */
    void (*api_fatal)(awk_ext_id_t id, const char *format, ...);
    /** Prints a warning. */
    void (*api_warning)(awk_ext_id_t id, const char *format, ...);
    /** Prints a lint warning; test do_lint first. Under --lint=fatal it does not return. */
    void (*api_lintwarn)(awk_ext_id_t id, const char *format, ...);
    /** Reports an error and lets the program go on. */
    void (*api_nonfatal)(awk_ext_id_t id, const char *format, ...);

    /** Sets ERRNO to the text for an errno value, and PROCINFO["errno"] to the value. */
    void (*api_update_ERRNO_int)(awk_ext_id_t id, int errno_val);
    /** Sets ERRNO to a copy of `string`. */
    void (*api_update_ERRNO_string)(awk_ext_id_t id, const char *string);
    /** Empties ERRNO. */
    void (*api_unset_ERRNO)(awk_ext_id_t id);

    /** Fetches an argument of the current call, counting from 0. The result is lent. */
    awk_bool_t (*api_get_argument)(awk_ext_id_t id, size_t count, awk_valtype_t wanted, awk_value_t *result);
    /**
     * Makes an untyped argument a new array, from create_array. On success the array is given: fetch a new
     * handle with get_argument.
     */
    awk_bool_t (*api_set_argument)(awk_ext_id_t id, size_t count, awk_array_t array);

    /** Fetches a global variable. The result is lent. */
    awk_bool_t (*api_sym_lookup)(awk_ext_id_t id, const char *name_space, const char *name, awk_valtype_t wanted,
                                 awk_value_t *result);
    /**
     * Creates or assigns a global variable. It refuses awk's own variables, and one that is an array
     * already. A string in `value` is given. So is a new array: from then on use the handle that the call
     * leaves in `value->array_cookie`.
     */
    awk_bool_t (*api_sym_update)(awk_ext_id_t id, const char *name_space, const char *name, awk_value_t *value);
    /** Fetches a variable by the handle that sym_lookup gave for AWK_SCALAR. The result is lent. */
    awk_bool_t (*api_sym_lookup_scalar)(awk_ext_id_t id, awk_scalar_t cookie, awk_valtype_t wanted,
                                        awk_value_t *result);
    /** Assigns a scalar to a variable by its handle. It refuses awk's own variables. A string is given. */
    awk_bool_t (*api_sym_update_scalar)(awk_ext_id_t id, awk_scalar_t cookie, awk_value_t *value);

    /** Makes a scalar shareable. A string in `value` is given. The handle is yours to release. */
    awk_bool_t (*api_create_value)(awk_ext_id_t id, awk_value_t *value, awk_value_cookie_t *result);
    /** Ends a handle from create_value. Whatever was assigned from it keeps its value. */
    awk_bool_t (*api_release_value)(awk_ext_id_t id, awk_value_cookie_t vc);

    /** Stores an array's number of elements in `*count`. */
    awk_bool_t (*api_get_element_count)(awk_ext_id_t id, awk_array_t a_cookie, size_t *count);
    /** Fetches an element, and fails if there is none. A string in `index` is given. The result is lent. */
    awk_bool_t (*api_get_array_element)(awk_ext_id_t id, awk_array_t a_cookie, const awk_value_t *const index,
                                        awk_valtype_t wanted, awk_value_t *result);
    /**
     * Creates or assigns an element. It refuses ARGV and ENVIRON. Strings in `index` and `value` are
     * given, and so is a new array in `value`. For gawk, attach a subarray before you fill it, and
     * under a string subscript.
     */
    awk_bool_t (*api_set_array_element)(awk_ext_id_t id, awk_array_t a_cookie, const awk_value_t *const index,
                                        const awk_value_t *const value);
    /** Deletes an element, and fails if there is none. A string in `index` is given. */
    awk_bool_t (*api_del_array_element)(awk_ext_id_t id, awk_array_t a_cookie, const awk_value_t *const index);
    /** Makes an empty array. It is yours until you store it somewhere or pass it to destroy_array. */
    awk_array_t (*api_create_array)(awk_ext_id_t id);
    /** Deletes every element. Handles to its subarrays die. */
    awk_bool_t (*api_clear_array)(awk_ext_id_t id, awk_array_t a_cookie);
    /**
     * Lists an array's elements, converted to the types given. `*data` is lent until you release it.
     * It fails for an empty array. An element that cannot be converted is a fatal error.
     */
    awk_bool_t (*api_flatten_array_typed)(awk_ext_id_t id, awk_array_t a_cookie, awk_flat_array_t **data,
                                          awk_valtype_t index_type, awk_valtype_t value_type);
    /** Deletes the elements that are marked AWK_ELEMENT_DELETE, and frees `data`. */
    awk_bool_t (*api_release_flattened_array)(awk_ext_id_t id, awk_array_t a_cookie, awk_flat_array_t *data);

    /** The host's malloc. The memory is yours until you give or free it. */
    void *(*api_malloc)(size_t size);
    /** The host's calloc. */
    void *(*api_calloc)(size_t nmemb, size_t size);
    /** The host's realloc. */
    void *(*api_realloc)(void *ptr, size_t size);
    /** The host's free. */
    void (*api_free)(void *ptr);
    /** Obsolete: declare an mpfr_t instead. Returns an initialized one, which is yours to gawk_free. */
    void *(*api_get_mpfr)(awk_ext_id_t id);
    /** Obsolete: declare an mpz_t instead. Returns an initialized one, which is yours to gawk_free. */
    void *(*api_get_mpz)(awk_ext_id_t id);

    /**
     * Finds a redirection, and opens it if need be. `filetype` is "<", ">", ">>", "|<", "|>" or "|&". An
     * empty `name` means the current input file. A file that is not open yet takes over `fd`, unless that
     * is negative; pipes cannot. `*ibufp` and `*obufp` are each NULL or lent until the file is closed.
     */
    awk_bool_t (*api_get_file)(awk_ext_id_t id, const char *name, size_t name_len, const char *filetype, int fd,
                               const awk_input_buf_t **ibufp, const awk_output_buf_t **obufp);
    /** Frees an array from create_array that you have not stored anywhere. */
    awk_bool_t (*api_destroy_array)(awk_ext_id_t id, awk_array_t a_cookie);
} gawk_api_t;

#ifndef GAWK

/* ---- Calling the host ----
 *
 * These macros use two variables of yours, which dl_load_func sets:
 *
 *     static const gawk_api_t *api;
 *     static awk_ext_id_t ext_id;
 */

#define do_lint (api->do_flags[gawk_do_lint])
#define do_traditional (api->do_flags[gawk_do_traditional])
#define do_profile (api->do_flags[gawk_do_profile])
#define do_sandbox (api->do_flags[gawk_do_sandbox])
#define do_debug (api->do_flags[gawk_do_debug])
#define do_mpfr (api->do_flags[gawk_do_mpfr])
#define do_csv (api->do_flags[gawk_do_csv])

/* Only these four take ext_id from you: warning(ext_id, "bad size %d", size). */
#define fatal api->api_fatal
#define warning api->api_warning
#define lintwarn api->api_lintwarn
#define nonfatal api->api_nonfatal

#define AWK_CALL_(entry, ...) (api->entry(ext_id, __VA_ARGS__))

#define add_ext_func(space, record) AWK_CALL_(api_add_ext_func, space, record)
#define register_input_parser(hook) AWK_CALL_(api_register_input_parser, hook)
#define register_output_wrapper(hook) AWK_CALL_(api_register_output_wrapper, hook)
#define register_two_way_processor(hook) AWK_CALL_(api_register_two_way_processor, hook)
#define awk_atexit(callback, data) AWK_CALL_(api_awk_atexit, callback, data)
#define register_ext_version(text) AWK_CALL_(api_register_ext_version, text)

#define update_ERRNO_int(code) AWK_CALL_(api_update_ERRNO_int, code)
#define update_ERRNO_string(text) AWK_CALL_(api_update_ERRNO_string, text)
#define unset_ERRNO() (api->api_unset_ERRNO(ext_id))

#define get_argument(position, type, out) AWK_CALL_(api_get_argument, position, type, out)
#define set_argument(position, array) AWK_CALL_(api_set_argument, position, array)

#define sym_lookup(variable, type, out) AWK_CALL_(api_sym_lookup, "", variable, type, out)
#define sym_lookup_ns(space, variable, type, out) AWK_CALL_(api_sym_lookup, space, variable, type, out)
#define sym_lookup_scalar(handle, type, out) AWK_CALL_(api_sym_lookup_scalar, handle, type, out)
#define sym_update(variable, in) AWK_CALL_(api_sym_update, "", variable, in)
#define sym_update_ns(space, variable, in) AWK_CALL_(api_sym_update, space, variable, in)
#define sym_update_scalar(handle, in) AWK_CALL_(api_sym_update_scalar, handle, in)

#define create_value(in, out) AWK_CALL_(api_create_value, in, out)
#define release_value(handle) AWK_CALL_(api_release_value, handle)

#define create_array() (api->api_create_array(ext_id))
#define destroy_array(array) AWK_CALL_(api_destroy_array, array)
#define clear_array(array) AWK_CALL_(api_clear_array, array)
#define get_element_count(array, out) AWK_CALL_(api_get_element_count, array, out)
#define get_array_element(array, key, type, out) AWK_CALL_(api_get_array_element, array, key, type, out)
#define set_array_element(array, key, in) AWK_CALL_(api_set_array_element, array, key, in)
#define set_array_element_by_elem(array, element) set_array_element(array, &(element)->index, &(element)->value)
#define del_array_element(array, key) AWK_CALL_(api_del_array_element, array, key)
#define flatten_array_typed(array, out, key_type, type) AWK_CALL_(api_flatten_array_typed, array, out, key_type, type)
#define flatten_array(array, out) AWK_CALL_(api_flatten_array_typed, array, out, AWK_STRING, AWK_UNDEFINED)
#define release_flattened_array(array, flat) AWK_CALL_(api_release_flattened_array, array, flat)

#define get_file(path, length, kind, fd, input, output) AWK_CALL_(api_get_file, path, length, kind, fd, input, output)
#define get_mpfr_ptr() (api->api_get_mpfr(ext_id))
#define get_mpz_ptr() (api->api_get_mpz(ext_id))

/* ---- Memory ---- */

#define gawk_malloc(bytes) (api->api_malloc(bytes))
#define gawk_calloc(count, bytes) (api->api_calloc(count, bytes))
#define gawk_realloc(memory, bytes) (api->api_realloc(memory, bytes))
#define gawk_free(memory) (api->api_free(memory))

#define AWK_ALLOCATE_(target, type, bytes, who, allocation)                                                    \
    do {                                                                                                       \
        size_t awk_bytes_ = (bytes);                                                                           \
        (target) = (type) allocation;                                                                          \
        if (!(target))                                                                                         \
            api->api_fatal(ext_id, "%s: cannot allocate %lu bytes", who, (unsigned long) awk_bytes_);          \
    } while (0)

/* Each assigns memory to `target`, whose type is `type`. Failure is a fatal error that names `who`. */
#define emalloc(target, type, bytes, who) AWK_ALLOCATE_(target, type, bytes, who, gawk_malloc(awk_bytes_))
#define ezalloc(target, type, bytes, who) AWK_ALLOCATE_(target, type, bytes, who, gawk_calloc(1, awk_bytes_))
#define erealloc(target, type, bytes, who) AWK_ALLOCATE_(target, type, bytes, who, gawk_realloc(target, awk_bytes_))

/* ---- Making values ----
 *
 * Each of these fills in `out` and returns it.
 */

/* No value: both "" and 0. */
static inline awk_value_t *make_null_string(awk_value_t *out)
{
    /* AWK_UNDEFINED is zero. */
    return (awk_value_t *) memset(out, 0, sizeof(awk_value_t));
}

static inline awk_value_t *make_bool(awk_bool_t truth, awk_value_t *out)
{
    make_null_string(out)->u.b = truth;
    out->val_type = AWK_BOOL;
    return out;
}

static inline awk_value_t *awk_make_number_(double small, enum AWK_NUMBER_TYPE form, void *big, awk_value_t *out)
{
    const awk_number_t number = {small, form, big};
    out->u.n = number;
    out->val_type = AWK_NUMBER;
    return out;
}

static inline awk_value_t *make_number(double number, awk_value_t *out)
{
    return awk_make_number_(number, AWK_NUMBER_TYPE_DOUBLE, NULL, out);
}

/* A GMP integer, under -M. See awk_number_t for who clears it. */
static inline awk_value_t *make_number_mpz(void *integer, awk_value_t *out)
{
    return awk_make_number_(0, AWK_NUMBER_TYPE_MPZ, integer, out);
}

/* An MPFR number, under -M. See awk_number_t for who clears it. */
static inline awk_value_t *make_number_mpfr(void *real, awk_value_t *out)
{
    return awk_make_number_(0, AWK_NUMBER_TYPE_MPFR, real, out);
}

/* The function behind the string macros below. */
static inline awk_value_t *r_make_string_type(const gawk_api_t *host, awk_ext_id_t id, const char *text, size_t size,
                                              awk_bool_t copy, awk_value_t *out, awk_valtype_t type)
{
    char *owned = (char *) text;
    if (copy) {
        owned = (char *) host->api_malloc(size + 1);
        if (!owned) {
            host->api_fatal(id, "cannot allocate a string of %lu bytes", (unsigned long) size);
            abort();
        }
        if (size > 0)
            memcpy(owned, text, size);
        owned[size] = 0;
    }
    make_null_string(out)->val_type = type;
    out->u.s.str = owned;
    out->u.s.len = size;
    return out;
}

static inline awk_value_t *r_make_string(const gawk_api_t *host, awk_ext_id_t id, const char *text, size_t size,
                                         awk_bool_t copy, awk_value_t *out)
{
    return r_make_string_type(host, id, text, size, copy, out, AWK_STRING);
}

/*
 * The "const" forms copy `text`. The "malloced" forms use it as it is, so it must be memory that you can
 * give. Either way the value now owns memory: give it to the host exactly once. "User input" compares as
 * a number if it looks like one, as a field does.
 */
#define AWK_TEXT_(type, copy, text, size, out) r_make_string_type(api, ext_id, text, size, copy, out, type)
#define make_const_string(text, size, out) AWK_TEXT_(AWK_STRING, awk_true, text, size, out)
#define make_const_regex(text, size, out) AWK_TEXT_(AWK_REGEX, awk_true, text, size, out)
#define make_const_user_input(text, size, out) AWK_TEXT_(AWK_STRNUM, awk_true, text, size, out)
#define make_malloced_string(text, size, out) AWK_TEXT_(AWK_STRING, awk_false, text, size, out)
#define make_malloced_regex(text, size, out) AWK_TEXT_(AWK_REGEX, awk_false, text, size, out)
#define make_malloced_user_input(text, size, out) AWK_TEXT_(AWK_STRNUM, awk_false, text, size, out)

/* ---- Loading ---- */

/* The host calls this once, on loading the file. It returns nonzero for success. */
extern int dl_load(const gawk_api_t *const api_p, awk_ext_id_t id);

/*
 * Exits unless the host has the same major version of `what` and at least the same minor one. Hosts that
 * load several API generations look for "(API major.minor)" in this message, so keep that form.
 */
static inline void awk_require_version_(const char *extension, const char *what, int major_needed, int minor_needed,
                                        int major_found, int minor_found)
{
    if (major_found == major_needed && minor_found >= minor_needed)
        return;
    fprintf(stderr, "%s: compiled for one version (%s %d.%d) but loaded by an awk with another (%s %d.%d)\n",
            extension, what, major_needed, minor_needed, what, major_found, minor_found);
    exit(1);
}

/* Checks the host's GMP and MPFR too, if you included their headers before this one. */
#if defined(__GNU_MP_VERSION) && defined(MPFR_VERSION_MAJOR)
#define check_mpfr_version(extension)                                                                          \
    (awk_require_version_(#extension, "GMP", __GNU_MP_VERSION, __GNU_MP_VERSION_MINOR, api->gmp_major_version, \
                          api->gmp_minor_version),                                                             \
     awk_require_version_(#extension, "MPFR", MPFR_VERSION_MAJOR, MPFR_VERSION_MINOR, api->mpfr_major_version, \
                          api->mpfr_minor_version))
#else
#define check_mpfr_version(extension) ((void) 0)
#endif

/* Defines the functions in a table, up to the first without a name, and says whether all went in. */
static inline int awk_add_functions_(const gawk_api_t *host, awk_ext_id_t id, const char *extension,
                                     const char *space, awk_ext_func_t *record, size_t remaining)
{
    int all_added = 1;
    for (; remaining > 0 && record->name; remaining--, record++) {
        if (host->api_add_ext_func(id, space, record))
            continue;
        host->api_warning(id, "%s: cannot define the function %s", extension, record->name);
        all_added = 0;
    }
    return all_added;
}

/*
 * Writes dl_load for you. `table` is an array of awk_ext_func_t, `extension` a bare word for messages, and
 * `space` the functions' namespace as a string. Besides `api` and `ext_id` it needs:
 *
 *     static const char *ext_version;         a line for --version, or NULL
 *     static awk_bool_t (*init_func)(void);   runs after the functions are defined, or NULL
 *
 * The host also looks for `int plugin_is_GPL_compatible;`, your statement about the extension's licence.
 */
#define dl_load_func(table, extension, space)                                                                  \
    int dl_load(const gawk_api_t *const api_p, awk_ext_id_t id)                                                \
    {                                                                                                          \
        int awk_loaded_;                                                                                       \
        awk_require_version_(#extension, "API", gawk_api_major_version, gawk_api_minor_version,                \
                             api_p->major_version, api_p->minor_version);                                      \
        api = api_p;                                                                                           \
        ext_id = (void **) id; /* Some extensions declare ext_id as a pointer to awk_ext_id_t. */              \
        check_mpfr_version(extension);                                                                         \
        awk_loaded_ = awk_add_functions_(api_p, id, #extension, space, table, sizeof(table) / sizeof *(table)); \
        if (init_func != NULL && !init_func()) {                                                               \
            api_p->api_warning(id, "%s: initialization failed", #extension);                                   \
            awk_loaded_ = 0;                                                                                   \
        }                                                                                                      \
        if (ext_version != NULL)                                                                               \
            api_p->api_register_ext_version(id, ext_version);                                                  \
        return awk_loaded_;                                                                                    \
    }

#endif /* GAWK */

#ifdef __cplusplus
}
#endif

#endif /* _GAWK_API_H */
