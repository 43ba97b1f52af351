"""`convexlab optimize`. Its statistics are in `surfaces`.

`options` declares the command, `request` parses the bounds and scales, and `command` runs it. The
answer is worded by `with_surface`, or by `frank_wolfe` for the paper's method, and drawn by `plot`.
"""
