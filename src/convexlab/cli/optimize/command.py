"""Running `convexlab optimize`: read the runs, and search them in one of two ways."""

from dataclasses import replace
from pathlib import Path

from convexlab.cli._output import Answer
from convexlab.cli.optimize import frank_wolfe, with_surface
from convexlab.cli.optimize.request import Request
from convexlab.errors import ExplainedError
from convexlab.readers.reading import Notify, ReadOptions, SampleRoles
from convexlab.readers.samples.measurements import read_measurements
from convexlab.surfaces.measurements import Measurements


def run(
    path: Path, roles: SampleRoles, request: Request, options: ReadOptions, notify: Notify
) -> Answer:
    """Return the best setting, by a response surface or by the paper's method."""
    wants_frank_wolfe = request.method == "frank-wolfe" or request.neighbors is not None
    wants_surface = request.method not in ("auto", "frank-wolfe") or bool(request.scales)
    if wants_frank_wolfe and wants_surface:
        raise ExplainedError("--neighbors is for --method frank-wolfe, and --scale for the others")

    settings, response, reading = read_measurements(path, roles, options, notify, request.settings)
    runs = Measurements(path.name, settings, response)
    search = frank_wolfe.run if wants_frank_wolfe else with_surface.run
    return replace(search(runs, request, notify), readings=[reading])
