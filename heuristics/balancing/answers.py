"""Where the question "do the tasks fit so many stations at this capacity?" stands."""

GOING_ON, SOLVED, REFUTED, FULL = range(4)
"""`FULL`: undecided, and the memory has run out."""
