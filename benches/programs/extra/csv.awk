# input: quoted.csv
# option: --csv
# A gawk older than 5.3 runs this without the option, the way its users have to.
BEGIN { if (by_pattern = !("CSV" in PROCINFO)) FPAT = "[^,]*|\"([^\"]|\"\")*\"" }
{
    note = $3
    if (by_pattern && note ~ /^"/) { note = substr(note, 2, length(note) - 2); gsub(/""/, "\"", note) }
    letters[$2] += length(note); total += $4
}
END { for (item in letters) print item, letters[item]; print total }
