"""Every problem at once. Whoever needs only one asks the catalogue, and imports less."""

from .catalogue import NAMES, problem_named

PROBLEMS = {name: problem_named(name) for name in NAMES}
