"""One encoded pair under one scheme, the way into the C kernels, and the paths that come back."""
