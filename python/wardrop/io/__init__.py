"""Users' files in, and results out.

`_tables` is the one table reader. `_roads` reads networks and demand with it, and the module named for each
other model reads that model's tables. `_results` writes.
"""
