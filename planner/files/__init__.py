"""Tables, station files, reports and EPANET files."""
