"""`convexlab reproduce`."""
