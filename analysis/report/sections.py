"""From a stored study to its section of the report."""

import logging
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from ...runs.studies.plan import Plan
from ...runs.studies.store import Store
from ..frames import study_frame
from ..gaps import with_gaps
from ..reproductions import Results, names, reproduction, study_of
from ..statistics import Frame
from .comparison import comparison
from .parts import Claim, Part, Table


@dataclass
class Section:
    plan: Plan
    frame: Frame
    """Its stored runs, with their gaps."""
    planned: int
    title: str
    description: str
    headline: Frame
    """The runs that the summary at the top is made of."""
    parts: list[Part] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)
    """Parts that could not be made although every run is stored."""

    @property
    def claims(self) -> list[Claim]:
        return [part for part in self.parts if isinstance(part, Claim)]

    @property
    def prefix(self) -> str:
        """Of its files. A table has the same name whether it was made alone or with its study."""
        return study_of(self.plan.name) if _is_built_in(self.plan) else self.plan.name

    def add(self, name: str, make: Callable[[], Part | Iterable[Part]]) -> None:
        """One table that cannot be made, as from half a study, must not cost the others."""
        try:
            made = make()
            for part in [made] if isinstance(made, Part) else made:
                self.parts.append(part)
        except Exception as error:
            logging.getLogger("taktbench").debug("%s failed", name, exc_info=True)
            if len(self.frame) < self.planned:
                self.notes.append(f"Too few runs are stored for {name}.")
            else:
                self.faults.append(
                    f"{self.plan.name}: {name} could not be made: {type(error).__name__}: {error}"
                )


def section(plan: Plan, lines: Mapping[str, Any], store: Store) -> Section:
    frame = with_gaps(study_frame(plan, lines))
    planned = sum(len(g.seeds) * len(g.methods[case.problem]) for g in plan.groups for case in g.cases)
    made = Section(plan, frame, planned, plan.name, plan.description, frame)
    if len(frame) < planned:
        made.notes.append(
            f"Only {len(frame):,} of {planned:,} runs are stored; run the study again for the rest."
        )
    made.notes += [f"Some instances could not be made: {fault}" for fault in plan.faults]
    if _is_built_in(plan):
        _add_built_in(made, store)
    else:
        _add_comparisons(made)
    _add_failures(made)
    return made


def _is_built_in(plan: Plan) -> bool:
    return bool(plan.details.get("built_in")) and study_of(plan.name) in names()


def _add_built_in(made: Section, store: Store) -> None:
    study = reproduction(made.plan.name)
    results = Results(made.frame, made.plan.details["scale"], bool(made.plan.details.get("data")), store)
    made.title = study.title
    made.description = f"{study.description} Scale: {results.scale}.".strip()
    made.headline = study.headline(results) if study.headline else made.frame
    for part in study.parts:
        made.add(getattr(part, "__name__", "a part").replace("_", " "), partial(part, results))


def _add_comparisons(made: Section) -> None:
    tags = {
        g.name: list(dict.fromkeys(tag for case in g.cases for tag in case.tags)) for g in made.plan.groups
    }
    blocks = made.frame.groupby(["group", "problem"], sort=False)
    for (group, problem), frame in blocks:
        label = (
            group
            if made.frame.loc[made.frame["group"] == group, "problem"].nunique() == 1
            else f"{group} {problem}"
        )
        first = len(made.parts)
        made.add(f"the comparison of {label}", partial(comparison, frame, tags[group]))
        if blocks.ngroups > 1:
            made.parts[first:] = [
                replace(part, name=f"{label}-{part.name}", title=f"{part.title} ({label})")
                for part in made.parts[first:]
                if not isinstance(part, Claim)
            ]


def _add_failures(made: Section) -> None:
    failed = made.frame[made.frame["status"].isin(("error", "skipped"))]
    if len(failed):
        counts = failed.groupby(["status", "method", "reason"], dropna=False).agg(
            **{"runs": ("instance", "size"), "for example": ("instance", "first")}
        )
        made.parts.append(Table("failures", "Runs that failed or were skipped", counts.reset_index()))
