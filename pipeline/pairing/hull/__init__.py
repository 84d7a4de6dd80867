"""Lee and Woo's minimal-hull `solver`, with its two callers: `contact` for scoring, and `minimal` for Python users."""
