"""One call of a solver: its limits, stages and jobs, and what it gives back."""
