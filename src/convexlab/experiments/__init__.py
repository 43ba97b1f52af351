"""Each paper's protocol: instances and settings in, tidy tables out. Not a public API."""
