"""From each element that is a constraint or an objective to an expression."""
