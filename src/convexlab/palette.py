"""Colour-blind-safe colours for the report and the commands."""

# Okabe and Ito's palette.
BLUE = "#0072B2"
ORANGE = "#E69F00"
GREEN = "#009E73"
VERMILION = "#D55E00"
PURPLE = "#CC79A7"
SKY = "#56B4E9"

# Paul Tol's muted palette, for figures with more than six series.
INDIGO = "#332288"
WINE = "#882255"

GREY = "#8A8A8A"
BLACK = "#1A1A1A"
