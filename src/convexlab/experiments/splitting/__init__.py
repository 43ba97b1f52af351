"""Our experiments on NPCPM; the paper has none."""
