"""Each method's colour and marker, in the report and in `convexlab ensemble`."""

from convexlab.palette import BLUE, GREEN, GREY, ORANGE, PURPLE, VERMILION

STYLES = {
    "closed-form": (VERMILION, "X"),
    "constant": (ORANGE, "s"),
    "diminishing": (GREEN, "^"),
    "armijo": (PURPLE, "D"),
    "vote": (GREY, "P"),
    "exact": (BLUE, "o"),
}
