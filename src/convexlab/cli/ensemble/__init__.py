"""`convexlab ensemble`. The comparison itself is in `convexlab.ensemble.comparison`.

- options.py  declares the command's options
- command.py  reads the data, runs the comparison and words the answer
- plot.py     draws it
"""
