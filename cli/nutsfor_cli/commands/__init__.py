"""One module per command. Each imports the model inside its function, so that `--help` stays quick."""
