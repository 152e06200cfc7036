# ctime([seconds]): a time as date(1) prints it. Without an argument, or with 0, it is the present time.

function ctime(seconds)
{
    return strftime("%a %b %e %H:%M:%S %Z %Y", seconds == 0 ? systime() : seconds)
}
