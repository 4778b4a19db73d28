"""What the terminal shows of a report: one study in full, and several in a few lines each."""

from collections import Counter
from collections.abc import Sequence
from typing import Any, get_args

from ..analysis.report.parts import Finding
from ..analysis.report.tables import MISSING, cells
from ..analysis.report.writing import Report
from .output import percent, show, show_table


def show_headline(report: Report, studies: Sequence[str]) -> None:
    if len(studies) == 1:
        _show_methods(report, studies[0])
        _show_claims(report, studies[0])
        _show_files(report, studies[0])
    else:
        _show_best_methods(report, studies)
        _show_verdicts(report, studies)


def _block(title: str, rows: Sequence[dict[str, Any]], right: Sequence[str] = ()) -> None:
    if rows:
        show(title)
        show_table(rows, right)
        show()


def _show_methods(report: Report, study: str) -> None:
    table = cells(report.headline)
    names = table.flat_names
    rows = [dict(zip(names, (cell.replace(MISSING, "-") for cell in row), strict=True)) for row in table.rows]
    own = [row for row in rows if row.pop("study", study) == study]
    _block(report.headline.title, own, right=names[table.heads :])


def _show_claims(report: Report, study: str) -> None:
    rows = [{"verdict": claim.verdict, "claim": claim.text} for name, claim in report.claims if name == study]
    _block("Claims", rows)


def _show_files(report: Report, study: str) -> None:
    rows = [{"file": file, "holds": title} for title, file in report.contents[study]]
    _block(f"Tables (also as .csv and .tex) and figures (also as .svg) in {report.path.parent}", rows)


def _show_best_methods(report: Report, studies: Sequence[str]) -> None:
    blocks: dict[tuple[str, str], list[dict[str, Any]]] = {}
    for each in report.headline.frame.reset_index().to_dict("records"):
        if each["study"] in studies and each["solved"]:
            name = " ".join(dict.fromkeys(each[level] for level in ("group", "problem") if level in each))
            blocks.setdefault((each["study"], name), []).append(each)
    rows = []
    for (study, group), methods in blocks.items():
        exact, heuristic = _best(methods, "exact"), _best(methods, "heuristic")
        if exact or heuristic:
            rows.append(
                {
                    "study": study,
                    "group": group,
                    "exact method": exact and exact["method"],
                    "proved": exact and f"{exact['proved']}/{exact['runs']}",
                    "its gap": exact and percent(exact["gap to best"]),
                    "heuristic": heuristic and heuristic["method"],
                    "its gap ": heuristic and percent(heuristic["gap to best"]),
                }
            )
    title = "The best method of each kind, and its mean gap to the best value that any method found"
    _block(title, rows, right=("proved", "its gap", "its gap "))


def _best(methods: Sequence[dict[str, Any]], kind: str) -> dict[str, Any] | None:
    """A mean gap is over the runs with a solution, so their share comes first."""

    def rank(each: dict[str, Any]) -> tuple[float, ...]:
        runs = each["runs"]
        return -each["solved"] / runs, each["gap to best"], -each["proved"] / runs, each["seconds"]

    return min((each for each in methods if each["kind"] == kind), key=rank, default=None)


def _show_verdicts(report: Report, studies: Sequence[str]) -> None:
    counts = Counter((study, claim.verdict) for study, claim in report.claims)
    rows = [
        {"study": study} | {verdict: counts[study, verdict] for verdict in get_args(Finding)}
        for study in studies
        if any(name == study for name, _ in counts)
    ]
    _block("Claims by their verdict; the report has each claim, and the papers' tables", rows)
