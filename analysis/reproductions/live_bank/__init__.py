"""Valero-Herrero et al. (2014): Figs. 4 to 7, on running a mix bank live."""

from .. import Exhibit, Reproduction
from . import claims, figures
from .groups import groups

STUDY = Reproduction(
    title="The live mix bank (Valero-Herrero et al. 2014)",
    description=(
        "The plant's sequences are not public, and the paper gives no lane capacity. Our cars are drawn with "
        "the shares of its Table 4, and every bank has 24 places with 19 cars inside. The paper's results "
        "are plots without numbers in its text, so no published figure stands beside ours."
    ),
    groups=groups,
    parts=(
        figures.figure_4,
        figures.figure_5,
        figures.figure_6,
        figures.figure_7,
        figures.policies,
        claims.of_entries,
        claims.of_lanes,
        claims.of_ours,
    ),
    exhibits={
        "figure-4": Exhibit(figures.figure_4, ["plant"]),
        "figure-5": Exhibit(figures.figure_5, ["plant", "lanes"]),
        "figure-6": Exhibit(figures.figure_6, ["plant", "lanes"]),
        "figure-7": Exhibit(figures.figure_7, ["plant"]),
    },
    headline=figures.compared,
    position=30,
)
