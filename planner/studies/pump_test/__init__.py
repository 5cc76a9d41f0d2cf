"""What curve does a pump really have?

`result.pump_test` takes a test through these, in turn:

1. `readings`: the gauges and meters give each point's head, shaft power and efficiency.
2. `fit`: polynomials through those points give the curves of the tested set, and of one pump.
3. `result`: the curves are set beside the catalogue's.

`updating` hands the fitted curve to the station. `document` lays the result out, with its `charts`.
"""
