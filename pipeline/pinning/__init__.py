"""Places that the user has fixed, by pins or by keeping a drawing together, held to the rules before any search.

They are measured as the last check will measure them, so that what is let through here is not refused there.
"""
