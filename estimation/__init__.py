"""Projections of HIV and orphans: the engine, its file formats and the Django app."""
