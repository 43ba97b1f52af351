"""`convexlab ensemble`."""
