# bits2str(number): the number in binary, padded to whole bytes. Zero is "0".

function bits2str(number,    digits, place)
{
    if (number == 0)
        return "0"
    digits = ""
    do {
        for (place = 0; place < 8; place++)
            digits = and(rshift(number, place), 1) digits
    } while ((number = rshift(number, 8)) > 0)
    return digits
}
