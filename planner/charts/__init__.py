"""Results as Altair charts, for the pages and the reports."""
