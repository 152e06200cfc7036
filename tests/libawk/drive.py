"""Drives libawk.so as a foreign language would: from the header's description alone."""

import ctypes as c
import sys
import threading

NUMBER, STRING = 1, 2
SYNTAX, CANCELLED = 1, 6
OUTPUT = 0


class Value(c.Structure):
    _fields_ = [
        ("type", c.c_int),
        ("number", c.c_double),
        ("string", c.c_void_p),
        ("length", c.c_size_t),
        ("handle", c.c_void_p),
    ]


class AwkError(Exception):
    pass


Pointer = c.c_void_p
Function = c.CFUNCTYPE(Pointer, Pointer, c.POINTER(Value), c.c_size_t, Pointer)
Writer = c.CFUNCTYPE(c.c_int, Pointer, c.c_size_t, Pointer)

lib = c.CDLL(sys.argv[1])
lib.awk_bytes.restype = lib.awk_number.restype = Value
lib.awk_return.restype = Pointer


def call(name, *arguments):
    function = getattr(lib, "awk_" + name)
    function.restype = Pointer
    error = Pointer(function(*arguments))
    if error:
        details = lib.awk_error_kind(error), lib.awk_error_line(error)
        lib.awk_error_free(error)
        raise AwkError(*details)


def failure(name, *arguments):
    try:
        call(name, *arguments)
    except AwkError as error:
        return error.args
    return None


def text(data):
    return lib.awk_bytes(data, c.c_size_t(len(data)))


def take(value):
    data = c.string_at(value.string, value.length)
    lib.awk_release(c.byref(value))
    return data


def start(source):
    program, awk = Pointer(), Pointer()
    call("compile", source, None, c.byref(program))
    call("open", program, c.byref(awk))
    lib.awk_program_free(program)
    return awk


@Function
def reverse(awk, args, count, data):
    result = c.string_at(args[0].string, args[0].length)[::-1]
    return lib.awk_return(Pointer(awk), text(result))


@Writer
def collect(data, length, _):
    written.append(c.string_at(data, length))
    return 0


result, written = Value(), []
call("eval", b"{ print $2 }", text(b"a b\0c\n"), c.byref(result), None)
assert take(result) == b"b\0c\n"
assert failure("eval", b"\n{ print ( }", text(b""), None, None) == (SYNTAX, 2)

awk = start(b"{ print prefix reverse($1) } function half(x) { return x / 2 }")
call("define", awk, b"reverse", b"s", reverse, None, None)
call("output_callback", awk, OUTPUT, collect, None, None)
call("set", awk, b"prefix", text(b"> "))
for chunk in b"ab", b"c\nde\n":
    call("feed", awk, chunk, c.c_size_t(len(chunk)))
call("run", awk, None)
assert b"".join(written) == b"> cba\n> ed\n"
seven = lib.awk_number(c.c_double(7))
call("call", awk, b"half", c.byref(seven), c.c_size_t(1), STRING, c.byref(result))
assert take(result) == b"3.5"
call("get", awk, b"NR", NUMBER, c.byref(result))
assert result.number == 2
call("close", awk)

awk = start(b"BEGIN { while (1); }")
timer = threading.Timer(0.05, lib.awk_cancel, [awk])
timer.start()
assert failure("run", awk, None)[0] == CANCELLED
timer.join()
call("close", awk)
print("done")
