"""Text to objects and back. formats/ specifies the text."""
