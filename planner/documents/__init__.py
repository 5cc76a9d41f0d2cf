"""The blocks of a result, the one way to show working, and the renderers."""
