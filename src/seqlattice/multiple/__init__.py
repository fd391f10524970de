"""Edit distances and multiple alignment."""
