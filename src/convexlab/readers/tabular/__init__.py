"""From bytes to typed columns, with no knowledge of what the columns mean."""
