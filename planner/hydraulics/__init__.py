"""A station's heads, pipes, pump curves and duty points, and why a mode has no duty."""
