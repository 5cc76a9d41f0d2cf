"""The one costing: only here do power and time become money."""
