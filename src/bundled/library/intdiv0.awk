# intdiv0(numerator, denominator, result): sets result["quotient"] and result["remainder"], and returns 0.
# The operands and the quotient are truncated towards zero.

function intdiv0(numerator, denominator, result)
{
    delete result
    numerator = int(numerator)
    denominator = int(denominator)
    result["quotient"] = int(numerator / denominator)
    result["remainder"] = numerator % denominator
    return 0
}
