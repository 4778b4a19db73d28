"""The study of pull-off tables."""

from dataclasses import replace

import pytest
from studies.exhibits import assert_exhibits_stand_alone

from taktbench.analysis import read_results, with_gaps
from taktbench.analysis.published import published
from taktbench.analysis.report.parts import Part
from taktbench.analysis.reproductions import Results, built_in_study, pull_off
from taktbench.analysis.reproductions.pull_off import flexibility, growth, searches, trucks
from taktbench.instances import check
from taktbench.runs.studies import Store, run_study

PAPER = "boysen-golle-rothlauf-2010-table-"


def parts(results):
    for make in pull_off.STUDY.parts:
        made = make(results)
        yield from [made] if isinstance(made, Part) else made


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    def wanted(case):
        return case.tags.get("set") == "CAR_3_10" or (case.tags.get("plan"), case.tags["tables"]) == (2, 15)

    study, folder = built_in_study("pull-off"), tmp_path_factory.mktemp("pull-off")
    groups = [
        replace(each, instances=[*filter(wanted, each.instances)], time_limit=5) for each in study.groups
    ]
    groups = [replace(each, time_limit=0.2) if "search" in each.methods else each for each in groups]
    assert run_study(replace(study, groups=[each for each in groups if each.instances]), folder).errors == 0
    return Results(with_gaps(read_results(folder)), "quick", False, Store(folder))


def test_each_table_and_figure_needs_only_its_own_groups(results):
    assert_exhibits_stand_alone("pull-off", results.store.folder)


def test_the_published_tables_agree_where_they_overlap():
    second, third = (published(f"{PAPER}{number}", index=3, header=2).frame for number in (2, 3))
    assert third["BS", "P'"].iloc[0] == "4"  # the tables of Table 2
    for column in ("obj", "time (s)", "nodes"):
        assert second["BS", column].iloc[0] == third["BS", column].iloc[0]
    assert all(name == f"CAR_{rules}_{cars}" for name, cars, rules in third.index)
    later = published("boysen-zenker-2013-table-4", header=2).frame["MIP", "LB"]
    differing = [name for (name, _, _), best in third["free order", "obj*"].items() if best != later[name]]
    assert differing == ["CAR_7_40"]  # where the paper's own BS beat the value


def test_the_paper_scale_has_the_papers_counts():
    groups = {group.name: group for group in built_in_study("pull-off", "paper").groups}
    assert (len(groups["exact"].instances), groups["exact"].time_limit) == (180, 600)
    assert len(groups["widths"].methods) == 20
    assert sum(case.tags["tables"] == 15 for case in groups["trucks"].instances) == 100
    lengths = [
        len(case.instance.cars) for case in groups["growth length"].instances if case.tags["copies"] == 4
    ]
    assert sum(lengths) / len(lengths) == 110  # the end of the axis of Fig. 3


def test_the_tables_hold_the_stored_runs_and_fill_in_no_lost_figure(results):
    first, second, _ = (table.frame for table in searches.table_2(results))
    runs = results.group("exact").set_index("method")
    assert second["A*", "nodes", "ours"].iloc[0] == runs.loc["astar", "metrics.nodes"]
    assert (
        first["arrival", "UB", "ours"].iloc[0]
        == check(results.store.instance(runs["digest"].iloc[0])).objective
    )
    swept = results.group("tables short").set_index("tables")["objective"]
    row = flexibility.table_3(results).frame.loc["CAR_3_10", "10", "3"]
    assert row["BS", "P'", "ours"] == swept[swept == swept.min()].index.min()
    table = trucks.table_4(results).frame
    deviation = results.group("trucks", "trucks beam").set_index("method")["objective"]
    saved = 1 - deviation["beam"] / deviation["dispatcher"]
    assert table.loc["all", ("BS", "improvement", "ours")] == pytest.approx(saved)
    assert table.xs("published", axis=1, level=2).count().sum() == 1


def test_runs_that_were_cut_short_are_left_out_and_counted(results):
    cut = results.frame.assign(status="feasible", reason="stopped at the time limit")
    made = list(parts(replace(results, frame=cut)))
    notes = {part.name: part.note for part in made if hasattr(part, "note")}
    assert all(
        "Left out: 1" in notes[name] for name in ("figure-3", "figure-4", "violations-by-tables", "table-3")
    )
    assert {part.verdict for part in made if hasattr(part, "verdict")} == {"too little data"}


@pytest.mark.parametrize(("power", "verdict"), [(1, "holds"), (2, "fails")])
def test_growth_is_judged_by_its_exponent(results, power, verdict):
    runs = results.frame.loc[results.frame.index.repeat(5)].reset_index(drop=True)
    runs["draw"], runs["metrics.nodes"] = runs.index % 5, 100 * runs["copies"] ** power
    claim = next(growth.claims(replace(results, frame=runs)))
    assert (claim.verdict, claim.interval.mean) == (verdict, pytest.approx(power))
