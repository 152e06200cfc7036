# input: access.log
{ hits[$1, $9]++; if (($1, 404) in hits) lost++ }
END { for (key in hits) { split(key, part, SUBSEP); hosts[part[2]]++ }; for (code in hosts) print code, hosts[code]; print lost }
