"""`convexlab ensemble`: command.py reads the data and words the answer, and plot.py draws it.

The comparison itself is in `convexlab.ensemble.comparison`.
"""
