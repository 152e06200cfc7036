# readfile(name): the whole of a file, or "" if it is empty or cannot be read.

function readfile(name,    separator, content)
{
    separator = RS
    RS = "^$"  # matches in no file that has content
    if ((getline content < name) >= 0)
        close(name)
    RS = separator
    return content
}
