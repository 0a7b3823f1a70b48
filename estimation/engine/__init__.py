"""Arrays in, arrays out. Nothing here knows of Django, pandas or file formats."""
