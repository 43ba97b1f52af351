"""The comparison of methods that both `convexlab ensemble` and the experiment run."""
