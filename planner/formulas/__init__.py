"""Pure functions in SI that know no station.

Power is in kW and temperature in °C. A head is in m of water. A `Real` is one number or an array of them.
"""
