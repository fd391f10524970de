"""The `seqlattice` command, one module per subcommand."""
