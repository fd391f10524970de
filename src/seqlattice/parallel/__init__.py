"""Work in parallel: on threads, on any executor, and as a stream of pairs."""
