import re
import sys
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest
from studies.exhibits import assert_exhibits_stand_alone

from taktbench.analysis import published, reproductions, write_report
from taktbench.runs.studies import run_study
from taktbench.runs.studies.running import check_study


@pytest.fixture
def documented(tmp_path, monkeypatch):
    """The study that the manual shows, as a module beside the built-in ones."""
    manual = (Path(__file__).parents[2] / "docs" / "studies.md").read_text(encoding="utf-8")
    source = re.findall(r"```python\n(.*?)```", manual, re.DOTALL)[-1]
    (tmp_path / "more_tables.py").write_text(source)
    monkeypatch.setattr(reproductions, "__path__", [*reproductions.__path__, str(tmp_path)])
    yield
    sys.modules.pop(f"{reproductions.__name__}.more_tables", None)


def test_a_new_module_is_a_study(documented, cli, tmp_path):
    assert {"name": "more-tables", "summary": "More tables, fewer violations."} in cli("list", "--json").json[
        "studies"
    ]
    ended = cli("reproduce", "more-tables", "--out", tmp_path / "out", "--json")
    assert ended.status == 0 and ended.json["performed"] == 10
    runs = pd.read_csv(tmp_path / "out" / "results.csv").groupby("tables")["objective"].mean()
    (claim,) = ended.json["claims"]
    assert claim["interval"]["mean"] == pytest.approx(runs[1] - runs[4])
    again = cli("reproduce", "more-tables", "--out", tmp_path / "out")
    assert "0 runs made, 10 already stored" in again.out and "report.html" in again.out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["mixbank"], "did you mean 'mix-bank'?"),
        (["leveling/table-9"], "has no 'table-9'; choose from table-2, table-3"),
        (["mix-bank", "table-2"], "as mix-bank/table-2"),
        (["formulations/models"], "runs only as a whole"),
        (["--scale", "huge"], "choose from quick, standard, paper"),
        (["--data", "nowhere"], "no such folder"),
        (["mix-bank", "--jobs", "0"], "--jobs must be at least 1"),
        (["mix-bank", "--rerun", "antt"], "did you mean 'ant'?"),
    ],
)
def test_bad_arguments(cli, tmp_path, arguments, message):
    ended = cli("reproduce", *arguments, "--out", tmp_path)
    assert ended.status == 2 and message in ended.err


@pytest.mark.parametrize(
    "path", sorted(Path(published.__file__).parent.glob("*.csv")), ids=lambda path: path.stem
)
def test_published_figures_name_their_source(path):
    assert re.search(r"\(?(19|20)\d\d|et al", published.published(path.stem).source)


def test_table_4_as_transcribed_adds_up_to_its_printed_totals():
    table = published.published("boysen-zenker-2013-table-4", header=2).frame
    for column in [
        ("MIP", "LB"),
        *((method, name) for method in ("PRIO", "ANT") for name in ("obj", "time (s)")),
    ]:
        values = table[column].astype(float)
        assert values.iloc[:-1].mean() == pytest.approx(values["Total"], abs=0.01)


def test_the_mix_bank_study_has_the_papers_counts():
    study = reproductions.built_in_study("mix-bank", "paper")
    check_study(study)
    runs = {group.name: len(group.instances) * len(group.seeds) for group in study.groups}
    assert (runs["bounds"], runs["mip"], runs["prio"], runs["ant"]) == (90, 180, 180, 900)


def test_the_mix_bank_study_makes_every_table_and_figure(tmp_path):
    study = reproductions.built_in_study("mix-bank")
    groups = [
        replace(group, instances=[case for case in group.instances if case.tags["set"] == "CAR_3_10"])
        for group in study.groups
    ]
    assert run_study(replace(study, groups=groups), tmp_path, jobs=1).errors == 0
    report = write_report(tmp_path)
    assert not report.faults and not report.notes
    assert_exhibits_stand_alone("mix-bank", tmp_path)
    assert {claim.verdict for _, claim in report.claims} == {"too little data"}
    assert all((tmp_path / "figures" / f"mix-bank-figure-{number}.pdf").exists() for number in (4, 5, 6, 7))
    table = pd.read_csv(tmp_path / "tables" / "mix-bank-table-4b.csv", index_col="group")
    runs = pd.read_csv(tmp_path / "results.csv").query("group == 'prio'")
    assert table.loc["CAR_3_10", "PRIO obj ours"] == runs["objective"].mean()
    assert table.loc["CAR_7_50", "PRIO obj published"] == 18.9 and pd.isna(
        table.loc["CAR_7_50", "PRIO obj ours"]
    )


def test_one_table_alone(cli, tmp_path):
    out = ("--out", tmp_path, "--jobs", 1)
    ended = cli("reproduce", "leveling/table-2", *out)
    assert ended.status == 0 and "2 runs made" in ended.out and "tables/leveling-table-2.md" in ended.out
    assert {path.stem for path in tmp_path.glob("tables/leveling*")} == {"leveling-table-2"}
    table = pd.read_csv(tmp_path / "tables" / "leveling-table-2.csv")
    ours, printed = (table.filter(like=side).to_numpy() for side in ("ours", "published"))
    assert ours == pytest.approx(printed, nan_ok=True)
    assert cli("reproduce", "online-buffer/figure-4", *out).status == 0
    assert (tmp_path / "figures" / "online-buffer-figure-4.pdf").exists()
    assert (tmp_path / "tables" / "leveling-table-2.csv").exists()


@pytest.mark.parametrize("name", ["mix-bank", "pull-off", "live-bank", "online-buffer", "leveling"])
def test_every_table_and_figure_of_a_paper_can_be_asked_for(name):
    study = reproductions.reproduction(name)
    numbered = {
        part.__name__.replace("_", "-"): part
        for part in study.parts
        if re.fullmatch(r"(table|figure)_\d", part.__name__)
    }
    assert numbered and {key: each.make for key, each in study.exhibits.items()} == numbered
