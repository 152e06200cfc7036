# input: sales.csv
BEGIN { FS = "," }
{ units[$2][$3] += $4 }
END {
    days = asorti(units, day)
    PROCINFO["sorted_in"] = "@val_num_desc"
    for (i = 1; i <= days; i++) {
        rank = 0
        for (item in units[day[i]]) { print day[i], ++rank, units[day[i]][item]; if (rank == 10) break }
    }
}
