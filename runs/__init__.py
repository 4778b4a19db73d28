"""Running methods on instances: the registry, `solve`, and its `Result`."""

from typing import TYPE_CHECKING

from ..instances.lazy import lazily
from ..instances.run import Outcome, Run

# Python binds a subpackage's name when it is first imported. Done later, that would hide the function.
from . import methods as _built_in  # noqa: F401
from .formulations import Built, export, formulation
from .method_files import load_methods
from .registry import Method, method, methods
from .result import Result, read_result
from .solving import Interrupted, compare, solve

if TYPE_CHECKING:
    from .lines import Lines, generate_lines, generate_many_lines
    from .policies import online_policy
    from .replications import Replications, replicate
    from .sizing import SizingInterrupted, size
    from .sizing_result import Sizing
else:
    __getattr__, __dir__ = lazily(
        __name__,
        {
            ".lines": "Lines generate_lines generate_many_lines",
            ".policies": "online_policy",
            ".replications": "Replications replicate",
            ".sizing": "SizingInterrupted size",
            ".sizing_result": "Sizing",
        },
    )

__all__ = [
    "Built",
    "Interrupted",
    "Lines",
    "Method",
    "Outcome",
    "Replications",
    "Result",
    "Run",
    "Sizing",
    "SizingInterrupted",
    "compare",
    "export",
    "formulation",
    "generate_lines",
    "generate_many_lines",
    "load_methods",
    "method",
    "methods",
    "online_policy",
    "read_result",
    "replicate",
    "size",
    "solve",
]
