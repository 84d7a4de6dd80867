"""What all jobs share: the rack, the machines, the shop's habits, and the history that undoes any change."""
