"""Two sequences under a panel of schemes: winners, the Pareto front, sweeps and significance."""
