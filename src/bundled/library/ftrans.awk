# Calls the program's beginfile(name) and endfile(name) around each input file that is not empty.

FNR == 1 { _ftrans_enter(FILENAME) }

END { endfile(_filename_) }

function _ftrans_enter(name)
{
    if (_ftrans_files++)
        endfile(_filename_)
    beginfile(_filename_ = name)
}
