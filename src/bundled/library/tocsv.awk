# tocsv(fields [, separator]): fields[1], fields[2] and so on as one CSV record.
# tocsv_rec([separator]): the current record's fields likewise. The separator is a comma by default.

function tocsv(fields, separator,    record, place, field)
{
    if (separator == "")
        separator = ","
    record = ""
    for (place = 1; place in fields; place++) {
        field = fields[place] ""
        if (gsub(/"/, "\"\"", field) || index(field, separator) || index(field, "\n"))
            field = "\"" field "\""
        record = record (place > 1 ? separator : "") field
    }
    return record
}

function tocsv_rec(separator,    fields, place)
{
    for (place = NF; place > 0; place--)
        fields[place] = $place
    return tocsv(fields, separator)
}
