"""The grid editors of the input tables."""
