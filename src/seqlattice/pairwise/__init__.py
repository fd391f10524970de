"""The public calls and results for two sequences under one scheme."""
