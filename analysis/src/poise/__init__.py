"""Runs the poise simulator, and analyses its results. Times are in seconds, rates in Hz and weights in mV."""

import importlib
from types import ModuleType
from typing import TYPE_CHECKING

from poise._commands import check, plan, run, sweep, theory
from poise._convert import to_neo, to_pandas
from poise._errors import ResultError, ResultWarning, RunError
from poise._models import load_model
from poise._patterns import responses, showings
from poise._progress import Progress, progress
from poise._recorded import Span
from poise._report import report
from poise._result import Result, Series, Spikes, Subset, SubsetWeights, WeightHistory, open
from poise._simulation import Simulation, Stretch
from poise._space import correlation_by_distance, weights_by_distance
from poise._statistics import (
    correlations,
    covariances,
    cross_spectrum,
    fano_factors,
    isi_cv,
    mean_covariance,
    rates,
    spike_counts,
)
from poise._sweep import Sweep, open_sweep

if TYPE_CHECKING:
    from poise import plot

__version__ = "1.0.0"
__all__ = [
    "Progress",
    "Result",
    "ResultError",
    "ResultWarning",
    "RunError",
    "Series",
    "Simulation",
    "Span",
    "Spikes",
    "Stretch",
    "Subset",
    "SubsetWeights",
    "Sweep",
    "WeightHistory",
    "check",
    "correlation_by_distance",
    "correlations",
    "covariances",
    "cross_spectrum",
    "fano_factors",
    "isi_cv",
    "load_model",
    "mean_covariance",
    "open",
    "open_sweep",
    "plan",
    "plot",
    "progress",
    "rates",
    "report",
    "responses",
    "run",
    "showings",
    "spike_counts",
    "sweep",
    "theory",
    "to_neo",
    "to_pandas",
    "weights_by_distance",
]


def __getattr__(name: str) -> ModuleType:
    """`poise.plot` is loaded when it is first used, as Matplotlib takes a second."""
    if name != "plot":
        raise AttributeError(f"module 'poise' has no attribute '{name}'")
    return importlib.import_module("poise.plot")
