"""Search for the rules of the face bracket."""
