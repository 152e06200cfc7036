# adequate_math_precision(bits): whether floating-point numbers have at least that many bits.
# More than 53 takes -M and a larger PREC.

function adequate_math_precision(bits)
{
    return 1 + 2 ^ (1 - bits) > 1
}
