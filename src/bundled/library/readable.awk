# Drops the operands that name files which cannot be read, instead of stopping at the first.

BEGIN { _readable_filter() }

function _readable_filter(    place, name, line)
{
    for (place = 1; place < ARGC; place++) {
        name = ARGV[place]
        if (name ~ /^(-|\/dev\/stdin)?$|^([A-Za-z_][A-Za-z0-9_]*::)?[A-Za-z_][A-Za-z0-9_]*=/)
            continue
        if ((getline line < name) >= 0)
            close(name)
        else
            delete ARGV[place]
    }
}
