"""The modelo-global command, one file per subcommand."""
