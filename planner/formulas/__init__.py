"""Pure functions in SI that know no station."""
