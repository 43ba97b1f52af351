"""One module a paper with tables. Its `compare` returns our counterpart of each number."""
