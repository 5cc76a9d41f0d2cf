"""The sizes in which pipe is made."""

STANDARD_MM = (
    15,
    20,
    25,
    32,
    40,
    50,
    65,
    80,
    100,
    125,
    *range(150, 500, 50),
    *range(500, 1000, 100),
    *range(1000, 4001, 200),
)
"""Nominal sizes, taken as inside diameters."""
