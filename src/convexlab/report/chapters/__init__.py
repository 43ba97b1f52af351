"""One module a chapter. Its `build` makes the tables, figures and claims for its template."""
