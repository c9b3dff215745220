"""The `ieeg-speech` command."""
