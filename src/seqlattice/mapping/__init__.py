"""Maps reads to references, and calls the variants that they show."""
