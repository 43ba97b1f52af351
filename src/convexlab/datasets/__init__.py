"""Where data comes from: the LIBSVM sets, and users' own files. Not a public API."""
