# The group database, as lines in the format of /etc/group. What is not found gives "".
#
#   getgrnam(name), getgrgid(number)  one group
#   getgruser(user)                   the names of the groups that list the user, separated by spaces
#   getgrent(), endgrent()            each group in turn; start again

function getgrnam(name)   { _gr_init(); return name in _gr_byname ? _gr_byname[name] : "" }
function getgrgid(number) { _gr_init(); return number in _gr_bygid ? _gr_bygid[number] : "" }
function getgruser(user)  { _gr_init(); return user in _gr_groupsbyuser ? _gr_groupsbyuser[user] : "" }
function getgrent()       { _gr_init(); return ++_gr_count in _gr_bycount ? _gr_bycount[_gr_count] : "" }
function endgrent()       { _gr_count = 0 }

function _gr_init(    command, separator, terminator, line, total)
{
    if (_gr_inited++)
        return
    command = "getent group 2>/dev/null || cat /etc/group"
    separator = RS
    terminator = RT
    RS = "\n"
    while ((command | getline line) > 0)
        _gr_add(_gr_bycount[++total] = line)
    close(command)
    RS = separator
    RT = terminator
}

function _gr_add(line,    field, members, count, i)
{
    split(line, field, ":")
    _gr_merge(_gr_byname, field[1], line, field[4])
    _gr_merge(_gr_bygid, field[3], line, field[4])
    count = split(field[4], members, /[ \t]*,[ \t]*/)
    for (i = 1; i <= count; i++)
        _gr_groupsbyuser[members[i]] = (members[i] in _gr_groupsbyuser ? _gr_groupsbyuser[members[i]] " " : "") field[1]
}

# A large group may take several lines.
function _gr_merge(table, key, line, members)
{
    if (!(key in table))
        table[key] = line
    else if (members != "")
        table[key] = table[key] (table[key] ~ /:$/ ? "" : ",") members
}
