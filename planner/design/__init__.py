"""Pump selection, pipe sizing and field tests."""
