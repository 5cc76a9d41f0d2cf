"""One A4 page for the machine hall: which named unit starts and stops when, and a line to sign."""
