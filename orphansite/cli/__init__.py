"""The `orphansite` command."""
