# Stand-ins for the translation functions, to ship with a program for awks that lack them.
# Where the functions are built in, this file loads only under --posix or --traditional.

function bindtextdomain(folder, domain)                     { return folder }
function dcgettext(text, domain, category)                  { return text }
function dcngettext(one, several, count, domain, category)  { return count == 1 ? one : several }
