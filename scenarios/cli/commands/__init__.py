"""One module a command. Each defines `command`, and imports heavy things only inside it."""
