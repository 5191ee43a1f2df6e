"""The compiled searches. They work in floats and only nominate corners; the grid decides."""
