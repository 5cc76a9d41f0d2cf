"""Messages, and the languages in which they are worded."""
