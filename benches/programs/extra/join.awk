# input: catalog.txt
# input: sales.csv
BEGIN { FS = "," }
NR == FNR { department[$1] = $2; weight[$1] = $3; next }
$3 in department { print $1, $3, department[$3], $4 * weight[$3] }
