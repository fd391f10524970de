"""Reports, in which results describe themselves, and their text and HTML. It knows no result class."""
