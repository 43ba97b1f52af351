"""`convexlab verify`."""
