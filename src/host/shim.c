/*
 * The parts of the extension host that Rust cannot express: variadic entries, and a `fatal` that does
 * not return. A jump starts and ends in this file and skips only the extension's own frames.
 */
#define _GNU_SOURCE
#include <errno.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

/* In the order of `Message` in messages.rs. */
enum message { FATAL, WARNING, LINT, NONFATAL };

/* Takes a message to the interpreter. Returns where to jump if the extension must not go on. */
typedef sigjmp_buf *reporter(int kind, const char *text, size_t length);

/* Every callback takes at most six integers or pointers, which all travel in registers. */
typedef uintptr_t callback(uintptr_t, uintptr_t, uintptr_t, uintptr_t, uintptr_t, uintptr_t);

static reporter *_Atomic report;

void oxawk_shim_set_reporter(reporter *function)
{
	report = function;
}

/* Calls into an extension. Returns 0 if it ended by a jump to `*escape`. */
uintptr_t oxawk_shim_call(callback *function, const uintptr_t *arguments, sigjmp_buf **escape)
{
	struct {
		sigjmp_buf here;
		/*
		 * gawk's manual has a function return a pointer to a GMP number in its own dead frame. This
		 * keeps that frame out of the way of the few calls that it takes to fetch the number.
		 */
		char clearance[3 << 10];
	} frame;

	*escape = &frame.here;
	/* Saving the signal mask would cost a system call. */
	if (sigsetjmp(frame.here, 0))
		return 0;
	return function(arguments[0], arguments[1], arguments[2], arguments[3], arguments[4], arguments[5]);
}

static sigjmp_buf *say(enum message kind, const char *format, va_list arguments)
{
	static const char unreadable[] = "an extension's message could not be formatted";
	int saved_errno = errno;
	char *text;
	int length = format ? vasprintf(&text, format, arguments) : -1;
	sigjmp_buf *escape;

	if (length < 0)
		return report(kind, unreadable, sizeof unreadable - 1);
	escape = report(kind, text, length);
	free(text);
	errno = saved_errno;
	return escape;
}

#define MESSAGE_ENTRY(name, kind) \
	void name(void *id, const char *format, ...) \
	{ \
		va_list arguments; \
		sigjmp_buf *escape; \
		(void) id; \
		va_start(arguments, format); \
		escape = say(kind, format, arguments); \
		va_end(arguments); \
		if (escape) \
			siglongjmp(*escape, 1); \
	}

MESSAGE_ENTRY(oxawk_shim_fatal, FATAL)
MESSAGE_ENTRY(oxawk_shim_warning, WARNING)
MESSAGE_ENTRY(oxawk_shim_lintwarn, LINT)
MESSAGE_ENTRY(oxawk_shim_nonfatal, NONFATAL)
