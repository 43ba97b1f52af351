"""`convexlab optimize`."""
