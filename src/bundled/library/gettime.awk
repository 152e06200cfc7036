# getlocaltime(parts): fills the array with the parts of the present time, and returns it as date(1) prints it.

function getlocaltime(parts,    now)
{
    now = systime()
    delete parts
    _gettime_fill(parts, now, 1, "second %S minute %M hour %H althour %I monthday %d month %m year %y fullyear %Y")
    _gettime_fill(parts, now, 1, "weekday %w altweekday %u yearday %j weeknum %U altweeknum %W")
    _gettime_fill(parts, now, 0, "monthname %B shortmonth %b dayname %A shortdayname %a timezone %Z ampm %p")
    return strftime("%a %b %e %H:%M:%S %Z %Y", now)
}

function _gettime_fill(parts, now, numeric, table,    words, left, text)
{
    for (left = split(table, words, " "); left > 0; left -= 2) {
        text = strftime(words[left], now)
        parts[words[left - 1]] = numeric ? text + 0 : text
    }
}
