# round(number): the nearest integer. Halves go away from zero, unlike with printf's "%.0f".

function round(number,    whole)
{
    whole = int(number)
    return whole + int(2 * (number - whole))
}
