"""Searches: the best targets of a query, and every local hit of a pair."""
