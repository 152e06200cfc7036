# shell_quote(text): the text as one word for the shell.

function shell_quote(text)
{
    if (text == "")
        return "\"\""
    text = text ""
    gsub(/'/, "'\"'\"'", text)
    return "'" text "'"
}
