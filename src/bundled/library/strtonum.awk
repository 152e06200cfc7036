# mystrtonum(text): the value of an octal, hexadecimal or decimal number, or "NOT-A-NUMBER".

function mystrtonum(text)
{
    if (text ~ /^0[0-7]*$/)
        return _strtonum_digits(text, 8)
    if (text ~ /^0[xX][0-9a-fA-F]+$/)
        return _strtonum_digits(tolower(substr(text, 3)), 16)
    return text ~ /^[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?$/ ? text + 0 : "NOT-A-NUMBER"
}

function _strtonum_digits(digits, base,    value, place)
{
    value = 0
    for (place = 1; place <= length(digits); place++)
        value = value * base + index("0123456789abcdef", substr(digits, place, 1)) - 1
    return value
}
