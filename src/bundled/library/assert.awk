# assert(condition, text): if the condition is false, reports the text and exits with status 1.
# Include this file first, so that a failure skips the program's own END rules.

function assert(condition, text)
{
    if (condition)
        return
    print FILENAME ":" FNR ": assertion failed: " text > "/dev/stderr"
    _assert_exit = 1
    exit 1
}

END {
    if (_assert_exit)
        exit 1
}
