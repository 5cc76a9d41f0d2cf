"""Is an input out by a unit's factor, such as a flow in m³/h that stands as m³/s?

1. `inputs`: the station's figures, by their keys.
2. `proportions`: ratios between them that hold in every real station, each with its bounds.
3. `misreadings`: each figure, alone or with others, in the units of `station.likely_values`.
4. `diagnosis`: the one misreading that brings a ratio back, and upsets no other.
5. `wording`: what the user is told.
6. `mending`: an offered value, put into the station.
"""
