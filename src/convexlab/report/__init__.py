"""From result tables to the HTML report. Not a public API."""
