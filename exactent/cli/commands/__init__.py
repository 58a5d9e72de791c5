"""One thin module a command, named as the command is, which holds it as `command`."""
