# isnumeric(value): whether the value is a number, or text that would be one if it were input.

function isnumeric(value,    type, words)
{
    type = typeof(value)
    if (type == "string" && split(value, words, " ") == 1)
        type = typeof(words[1])
    return type == "number" || type == "strnum"
}
