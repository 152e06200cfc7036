# input: sales.csv
BEGIN { FS = "," }
{ print $1, $3, $5 > ($2 ".txt"); days[$2] }
END { for (day in days) { close(day ".txt"); getline first < (day ".txt"); close(day ".txt"); print day, first } }
