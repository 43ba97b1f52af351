"""`convexlab verify`: `options` declares it, and `command` lists what `pipeline.verify` finds."""
