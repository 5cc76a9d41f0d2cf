"""What the page of a new station works on."""
