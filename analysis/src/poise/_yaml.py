"""A model file as a dict that means to the program just what the file does.

The program gives a word its type by the key that it stands under. PyYAML does so by its looks, and would turn
an input named ON into True, and 010 into 8.
"""

import re
from pathlib import Path
from typing import Any

import yaml

from poise._errors import RunError
from poise._program import call, find_program

_WHOLE = re.compile(r"[-+]?(0|[1-9]\d*(_\d+)*)")
_REAL = re.compile(r"[-+]?((0|[1-9]\d*)(\.\d*)?|\.\d+)([eE][-+]?\d{1,2})?")
_WORDS = {".inf": float("inf"), "-.inf": -float("inf"), "": None, "~": None, "null": None}
_WORDS_FOR_FLAGS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}


def _names(node: yaml.Node) -> set[str]:
    """Every key at or below the node."""
    if isinstance(node, yaml.MappingNode):
        return {key.value for key, _ in node.value}.union(*(_names(value) for _, value in node.value))
    return set().union(*map(_names, node.value)) if isinstance(node, yaml.SequenceNode) else set()


def _scalar(text: str, names: set[str]) -> Any:
    """A word that is a key somewhere may refer to that name, and so stays as it is spelled."""
    if text.lower() in _WORDS:
        return _WORDS[text.lower()]
    if _WHOLE.fullmatch(text) and (text not in names or text == str(int(text))):
        return int(text)
    if text in names:
        return text
    if _REAL.fullmatch(text) and abs(float(text)) < 2**53:
        return float(text)
    return _WORDS_FOR_FLAGS.get(text.lower(), text)


def _build(node: yaml.Node, names: set[str]) -> Any:
    if isinstance(node, yaml.ScalarNode):
        return node.value if node.style else _scalar(node.value, names)
    if isinstance(node, yaml.SequenceNode):
        return [_build(item, names) for item in node.value]
    entries = {key.value: _build(value, names) for key, value in node.value}
    merged = entries.pop("<<", [])
    for other in merged if isinstance(merged, list) else [merged]:
        entries |= {key: value for key, value in other.items() if key not in entries}
    return entries


def read_model(path: Path) -> dict[str, Any]:
    """The program decodes the file, and refuses what it would not run. Without it, PyYAML does its best."""
    source: str | bytes = path.read_bytes()
    if find_program():
        source = call("_text", str(path.absolute())).stdout
    root = yaml.compose(source, getattr(yaml, "CBaseLoader", yaml.BaseLoader))
    if not isinstance(root, yaml.MappingNode):
        raise RunError(f"{path} is no model: expected keys and their values")
    return dict(_build(root, _names(root)))
