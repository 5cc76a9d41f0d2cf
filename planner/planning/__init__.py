"""The season plan, the hourly schedule, scenarios and their costing."""
