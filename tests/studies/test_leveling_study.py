from dataclasses import replace

import pandas as pd
import pytest
from studies.exhibits import assert_exhibits_stand_alone

from taktbench.analysis import read_results, reproductions, write_report
from taktbench.instances import read
from taktbench.runs.studies import run_study
from taktbench.runs.studies.running import check_study


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    """Five sets of orders, which suffice for verdicts, and fewer of the other kinds."""
    folder, study = tmp_path_factory.mktemp("leveling"), reproductions.built_in_study("leveling")
    example, orders, models, policies, *_ = study.groups
    orders = replace(orders, instances=orders.instances[:5], time_limit=0.1)
    groups = [example, orders, replace(models, instances=models.instances[:1]), policies]
    assert run_study(replace(study, groups=groups), folder, jobs=1).errors == 0
    return folder, write_report(folder)


def table(folder, name):
    return pd.read_csv(folder / "tables" / f"leveling-{name}.csv", index_col=0)


def test_the_paper_scale_has_the_papers_sets(examples):
    study = reproductions.built_in_study("leveling", "paper")
    check_study(study)
    example, orders, models, *policies = study.groups
    assert example.instances[0].digest() == read(examples / "leveling.json").digest()
    assert (len(orders.instances), len(models.instances)) == (100, 10)
    assert {len({order.work for order in case.instance.orders}) for case in models.instances} == {5, 10}
    assert [len(group.instances[0].instance.orders) for group in policies] == [300] * 10
    assert len({seed for group in policies for seed in group.seeds}) == 10


def test_table_2_and_the_example_are_as_published(stored):
    folder, report = stored
    assert not report.faults and not report.notes
    assert_exhibits_stand_alone("leveling", folder)
    values = table(folder, "table-2")
    ours, printed = (values.filter(like=side).to_numpy() for side in ("ours", "published"))
    assert ours == pytest.approx(printed, nan_ok=True)
    assert "21 of the 21" in (folder / "tables" / "leveling-table-2.md").read_text(encoding="utf-8")
    example = table(folder, "example")
    assert example["WL ours"].tolist() == pytest.approx([20.7, 18.78])
    assert example.loc["AOS", "sequence ours"] == "4 5 6 1 3 2"


@pytest.mark.parametrize(
    ("number", "row", "method", "printed", "added"),
    [
        (3, "Time Spread", "time-spread", 551.09, ["search"]),
        (4, "Kubiak", "kubiak", 586.07, ["search", "dp"]),
        (5, "Resorted Sequence", "paint-shop:policy=resorted", 959.59, ["lookahead", "search"]),
    ],
)
def test_a_row_is_the_mean_of_its_runs(stored, number, row, method, printed, added):
    runs, means = read_results(stored[0]), table(stored[0], f"table-{number}")
    runs = runs[runs["method"] == method]
    expected = runs[["objective", "metrics.utility_work", "metrics.option_leveling_printed"]].mean()
    assert means.loc[row, ["WL ours", "U ours", "OL ours"]].tolist() == pytest.approx(list(expected))
    assert means.loc[row, "U published"] == printed
    assert means.index[means["WL published"].isna()].tolist() == added


def test_verdicts_follow_the_runs(stored):
    folder, report = stored
    claims, means = {claim.text: claim for _, claim in report.claims}, table(folder, "table-3")["WL ours"]
    beats = claims["On orders, AOS beats Time Spread and a random sequence in WL."]
    assert beats.verdict == "holds"
    assert beats.interval.mean == pytest.approx(1 - means["AOS"] / means["Random"])
    assert {claim.verdict for claim in claims.values() if claim.where == "Table 5"} == {"too little data"}
