"""Constants of nature and of the calendar."""

GRAVITY = 9.81
"""m/s². With water at 1000 kg/m³ it is also the kW that lift 1 m³/s by 1 m."""
SECONDS_A_DAY = 86_400
