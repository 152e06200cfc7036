# Replaces each input file with what the program prints while reading it.
#
#   inplace::suffix  if not empty, the original is kept under its name plus this (INPLACE_SUFFIX also works)
#   inplace::enable  0 leaves the files that follow alone; 1 edits again

@load "inplace"
@namespace "inplace"

BEGIN {
    if (enable == "")
        enable = 1
    filename = ""
}

# A file is finished as late as possible, so that what ENDFILE rules print goes into it.
BEGINFILE {
    finish()
    if (enable)
        begin(filename = FILENAME, backup_suffix())
}

END { finish() }

function finish()
{
    if (filename != "")
        end(filename, backup_suffix())
    filename = ""
}

function backup_suffix()
{
    return suffix != "" ? suffix : awk::INPLACE_SUFFIX
}
