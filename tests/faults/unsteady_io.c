/* Preloaded into awk: every other read and write is interrupted, and the rest move a few bytes.
 * With FAIL_CLOSE set, closing a file that was open for writing fails, as it can on NFS. */
#define _GNU_SOURCE
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <sys/syscall.h>
#include <unistd.h>

static ssize_t unsteady(long call, int fd, const void *buffer, size_t size)
{
    static unsigned calls;
    size_t most = 1 + ++calls % 7;

    if (calls % 2) {
        errno = EINTR;
        return -1;
    }
    return syscall(call, fd, buffer, size < most ? size : most);
}

ssize_t read(int fd, void *buffer, size_t size)
{
    return unsteady(SYS_read, fd, buffer, size);
}

ssize_t write(int fd, const void *buffer, size_t size)
{
    return unsteady(SYS_write, fd, buffer, size);
}

int close(int fd)
{
    int was_written = (fcntl(fd, F_GETFL) & O_ACCMODE) == O_WRONLY;
    int result = syscall(SYS_close, fd);

    if (was_written && getenv("FAIL_CLOSE")) {
        errno = EDQUOT;
        return -1;
    }
    return result;
}
