"""Tracing a pump's curve from a picture of its passport. `window.offer_tracing` is the way in."""
