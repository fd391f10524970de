"""The graph of the optimal and near-optimal alignments: counting, listing and choosing among them."""
