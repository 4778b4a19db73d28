from pandas.testing import assert_frame_equal

from taktbench.analysis import read_results, with_gaps
from taktbench.analysis.report.parts import Part, Table
from taktbench.analysis.reproductions import Results, reproduction
from taktbench.runs.studies import Store


def assert_exhibits_stand_alone(study, folder):
    """Each is the same from its own groups as from the whole study, which `folder` holds."""
    runs = read_results(folder, study)

    def frames(make, some):
        made = make(Results(with_gaps(some), "quick", False, Store(folder)))
        parts = [made] if isinstance(made, Part) else made
        return [part.frame if isinstance(part, Table) else part.data for part in parts]

    for name, exhibit in reproduction(study).exhibits.items():
        own = runs[runs["group"].map(exhibit.needs)]
        for alone, within in zip(frames(exhibit.make, own), frames(exhibit.make, runs), strict=True):
            assert_frame_equal(alone, within, obj=name)
