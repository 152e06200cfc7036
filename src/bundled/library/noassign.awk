# With No_command_assign set, an operand such as a=b names a file instead of assigning to a variable.

BEGIN {
    if (No_command_assign)
        disable_assigns(ARGC, ARGV)
}

function disable_assigns(argc, argv)
{
    while (--argc > 0)
        if (argc in argv && argv[argc] ~ /^([A-Za-z_][A-Za-z0-9_]*::)?[A-Za-z_][A-Za-z0-9_]*=/)
            argv[argc] = "./" argv[argc]
}
