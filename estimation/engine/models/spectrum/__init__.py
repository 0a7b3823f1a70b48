"""The `spectrum` model: the CD4 model of today's Spectrum, compiled. `year.py` has its order.

It gives the figures of leapfrog [1], Spectrum's open engine, which the tests hold it against.
docs/cd4.md lists the rules that are Orphansite's own. None moves an unedited file's results.

References
----------
[1] leapfrog-py 1.0.20, https://github.com/hivtools/leapfrog
"""
