# The user database, as lines in the format of /etc/passwd. What is not found gives "".
#
#   getpwnam(name), getpwuid(number)  one user
#   getpwent(), endpwent()            each user in turn; start again

function getpwnam(name)   { _pw_init(); return name in _pw_byname ? _pw_byname[name] : "" }
function getpwuid(number) { _pw_init(); return number in _pw_byuid ? _pw_byuid[number] : "" }
function getpwent()       { _pw_init(); return ++_pw_count in _pw_bycount ? _pw_bycount[_pw_count] : "" }
function endpwent()       { _pw_count = 0 }

function _pw_init(    command, separator, terminator, line, field)
{
    if (_pw_inited++)
        return
    command = "getent passwd 2>/dev/null || cat /etc/passwd"
    separator = RS
    terminator = RT
    RS = "\n"
    while ((command | getline line) > 0) {
        split(line, field, ":")
        _pw_byname[field[1]] = _pw_byuid[field[3]] = _pw_bycount[++_pw_total] = line
    }
    close(command)
    RS = separator
    RT = terminator
}
