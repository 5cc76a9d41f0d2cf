"""One module for each page. Its `render()` draws it."""
