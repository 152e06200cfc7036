# ord(text): the code of the first character, or "" if it is not ASCII. chr(code): the character.
# The extension ordchr covers the whole character set.

BEGIN { _ord_init() }

function _ord_init(    code)
{
    for (code = 127; code >= 0; code--)
        _ord_[chr(code)] = code
}

function ord(text) { return _ord_[substr(text, 1, 1)] }
function chr(code) { return sprintf("%c", +code) }
