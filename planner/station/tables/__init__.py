"""The station's own tables, read into its models and written back."""
