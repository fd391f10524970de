"""Every site of a short pattern in a text, with at most this many edits."""
