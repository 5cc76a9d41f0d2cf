"""Every result that a station's inputs allow, in one document."""
