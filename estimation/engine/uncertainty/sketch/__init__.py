"""A rough epidemic, for thousands of draws at once. The first draw is the plain projection.

Its figures are never shown. They are what quick draws are fitted against, because they bend where
the engines do: once a fixed number of places on ART covers everyone, deaths stop falling. Its round
constants are assumptions, which only shape ratios to the plain projection.
"""
