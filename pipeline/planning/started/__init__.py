"""*Started* sheets: their parts stay where they are, being pinned or more urgent, and others are nested round them."""
