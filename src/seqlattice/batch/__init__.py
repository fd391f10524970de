"""Many pairs at once, on threads or on any executor."""
