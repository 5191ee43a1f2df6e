"""Long runs that lose nothing."""
