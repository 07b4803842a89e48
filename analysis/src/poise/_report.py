"""A result as one self-contained web page."""

import base64
import io
from collections.abc import Iterable, Sequence
from html import escape
from typing import Any

import h5py

from poise import _commands, _program
from poise._errors import ResultError
from poise._file import PathLike, expanded
from poise._result import Result, current_path

STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; color: #1b1b1b; background: white;
  max-width: 62rem; margin: 2rem auto; padding: 0 1rem; }
h1 { font-size: 1.4rem; overflow-wrap: anywhere; } h2 { font-size: 1.15rem; margin-top: 2rem; }
img { width: 100%; } .wide { overflow-x: auto; }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; font-size: 14px; }
th, td { padding: .15rem .7rem; text-align: right; border-bottom: 1px solid #e2e2e2; }
th:first-child, td:first-child, th:last-child, td:last-child { text-align: left; }
pre { background: #f5f5f5; padding: 1rem; white-space: pre-wrap; overflow-wrap: anywhere; }
.verdict { padding: .7rem 1rem; font-size: 1.15rem; border-left: 6px solid #777; background: #f3f3f3; }
.agrees { border-color: #0072B2; background: #e8f3fa; }
.warnings { padding: .3rem 1rem; border-left: 6px solid #E69F00; background: #fdf5e1; }
.shown { color: #555; font-size: 14px; margin-top: 0; }
.disagrees { border-color: #D55E00; background: #fdeee3; }
"""

MOST_GROUPS, MOST_LINES, MOST_ROWS, LONGEST_LINE = 32, 1200, 1500, 20_000
THEORIES = """<p class="shown">“The paper” is Akil, Rosenbaum and Josić, “Synaptic Plasticity in Correlated
Balanced Networks” (2020), whose theory is for an infinite network. The finite-size theory is for one of this
size.</p>"""
COLUMNS = """<p class="shown">s.e. is the standard error of the simulated value. The gap is how far that value
lies from the theory that judges it, and “allowed” the largest gap that counts as agreement; both are in per
cent of the prediction.
j is a weight times √N, or the weight itself where the model gives one with a unit.</p>"""


def _table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    def line(cells: Sequence[str], tag: str) -> str:
        marked = ' class="disagrees"' if cells[-1] == "disagrees" else ""
        return f"<tr{marked}>" + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in cells) + "</tr>"

    return (
        '<div class="wide"><table>'
        + line(header, "th")
        + "\n".join(line(row, "td") for row in rows)
        + "</table></div>"
    )


def _number(value: object, digits: int = 4) -> str:
    if isinstance(value, float):
        return f"{value:.{digits}g}"
    return "–" if value is None else str(value)


def _verdict(result: Result, check: Any) -> str:
    theory = "finite-size theory" if check["judged_by"] == "finite_size" else "paper's theory"
    judged = check["verdict"] in ("agrees", "disagrees")
    sentence = (
        f"The simulation {check['verdict']} with the {theory}."
        if judged
        else f"No verdict: {'; '.join(filter(None, [check['verdict'], check.get('reason')]))}."
    )
    style = check["verdict"] if judged else ""
    if result.attributes["status"] != "complete":
        sentence, style = (
            f"Not complete: {result.attributes.get('cause', 'unfinished')}. {sentence}",
            "disagrees",
        )
    notes = "".join(f"<li>{escape(note)}</li>" for note in check["notes"])
    return f'<p class="verdict {style}">{escape(sentence)}</p><ul>{notes}</ul>'


def _warnings(result: Result) -> str:
    items = "".join(f"<li>{escape(warning)}</li>" for warning in result.warnings)
    return f'<div class="warnings"><p>The run gave these warnings:</p><ul>{items}</ul></div>' if items else ""


def _percent(row: Any, key: str, form: str) -> str:
    """Of the prediction, as in the terminal."""
    predicted = None if row[key] is None or row["gap"] is None else abs(row["simulated"] - row["gap"])
    return f"{100 * row[key] / predicted:{form}}%" if predicted else "–"


def _comparison(check: Any) -> str:
    rows = [
        [
            f"{row['quantity']} {row['name']}" + (f" ({row['units']})" if row["units"] else ""),
            _number(row["simulated"]),
            _number(row["standard_error"], 2),
            _number(row["paper"]),
            _number(row["finite_size"]),
            _percent(row, "gap", "+.1f"),
            _percent(row, "allowed_gap", ".0f"),
            row["verdict"],
        ]
        for row in check["rows"][:MOST_ROWS]
    ]
    return _table(
        [
            f"from {check['start']:g} to {check['stop']:g} s",
            "simulated",
            "s.e.",
            "paper",
            "finite size",
            "gap",
            "allowed",
            "verdict",
        ],
        rows,
    )


def _figures(result: Result, theory: Any, check: Any) -> Iterable[str]:
    # Imported here, as Matplotlib takes a second to load and most uses of the package do not draw.
    import matplotlib

    from poise import _sections, _style

    # A name with a $ in it is not a formula.
    with matplotlib.rc_context(_style.SETTINGS | {"text.parse_math": False}):
        for section in _sections.sections(result, theory, check):
            if section.panels or section.notes:
                yield f"<h2>{section.title}</h2>"
            if section.panels:
                image = io.BytesIO()
                section.figure().savefig(image, format="png", dpi=140)
                data = base64.b64encode(image.getvalue()).decode()
                yield f'<img alt="{section.title}" src="data:image/png;base64,{data}">'
            if section.notes:
                yield f'<p class="shown">{escape(" ".join(section.notes))}</p>'


def _untested(check: Any) -> str:
    """Results of the first release give no reasons."""
    reasons = dict.fromkeys(row.get("reason") for row in check["rows"])
    own = [reason for reason in reasons if reason and reason != check.get("reason")]
    return "".join(f'<p class="shown">A row is not tested where {escape(reason)}.</p>' for reason in own)


def _fullest_theory(result: Result) -> tuple[Any, Any]:
    """The stored theory and check, or the program's if the run left out the finite-size theory."""
    path = current_path(result)
    if result.theory["finite_size"] is None and path and _program.find_program():
        check = _program.ask("check", str(path), known_warnings=result.warnings)
        if current_path(result):  # a running job may have replaced the file meanwhile
            return _commands.theory(result), check
    return result.theory, result.check


def _sizes(result: Result) -> str:
    if len(result.groups) > MOST_GROUPS:
        return f"{sum(result.groups.values())} cells in {len(result.groups)} populations and inputs"
    return ", ".join(f"{count} {name}" for name, count in result.groups.items()) + " cells"


def _changes(result: Result) -> str:
    if not (times := sorted(set(result.change_times))):
        return ""
    when = f"at {', '.join(f'{time:g}' for time in times)} s" if len(times) <= 5 else f"{len(times)} times"
    within = any(result.burn_in < time < result.duration for time in times)
    return (
        f" The model changed {when}, as the panels over time mark." + " The statistics span changes." * within
    )


def _shortened(model: str) -> str:
    lines = [line[:LONGEST_LINE] + " …" * (len(line) > LONGEST_LINE) for line in model.splitlines()]
    if len(lines) <= MOST_LINES:
        return "\n".join([*lines, ""])
    return "\n".join(
        [*lines[:MOST_LINES], f"… and {len(lines) - MOST_LINES} more lines, which `result.model` has"]
    )


def report(result: Result, path: PathLike) -> None:
    """Writes the page. If the run left out the finite-size theory, `poise` adds it, where that is found."""
    output = expanded(path)
    if output.is_file() and h5py.is_hdf5(output):
        raise ResultError(f"the report would replace {output}, which is a result or another HDF5 file")
    theory, check = _fullest_theory(result)
    title = escape(result.path.name)
    page = [
        '<!doctype html><html lang="en"><meta charset="utf-8">',
        f'<meta name="viewport" content="width=device-width"><title>{title}</title>',
        f"<style>{STYLE}</style><h1>{title}</h1>",
        _verdict(result, check),
        _warnings(result),
        THEORIES,
        f"<p>{result.duration:g} s of {escape(_sizes(result))}.{_changes(result)}</p>",
        *_figures(result, theory, check),
        "<h2>Simulation beside theory</h2>",
        COLUMNS,
        _comparison(check),
        f"<p>The table has the first {MOST_ROWS} rows; `result.check` has all.</p>"
        * (len(check["rows"]) > MOST_ROWS),
        _untested(check),
        f"<h2>Model</h2><pre>{escape(_shortened(result.model))}</pre>",
        "<h2>Provenance</h2>",
        _table(["attribute", "value"], [[key, _number(value)] for key, value in result.attributes.items()]),
        "</html>",
    ]
    output.write_text("\n".join(page), encoding="utf-8")
