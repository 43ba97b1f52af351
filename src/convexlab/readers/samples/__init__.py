"""What the columns of labelled samples and of logged measurements mean."""
