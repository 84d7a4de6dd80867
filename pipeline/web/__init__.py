"""`hullpair serve`: a page that edits a job's ordinary files, and runs the commands on them."""
