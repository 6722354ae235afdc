"""What `help` shows of the public names."""

import importlib
import inspect
import re
from pathlib import Path

import pytest

import heunmp
from heunmp import laplace, symbolic

ROOT = Path(__file__).parents[1]
MODULES = [
    heunmp,
    laplace,
    symbolic,
    *([importlib.import_module("heunmp.plot")] if importlib.util.find_spec("matplotlib") else []),
]


def public_functions():
    for module in MODULES:
        for thing in (getattr(module, name) for name in module.__all__):
            if inspect.isclass(thing) and issubclass(thing, Exception):
                continue
            is_opened = inspect.isclass(thing) and module is heunmp
            for each in [getattr(thing, name) for name in dir(thing) if name[0] != "_"] if is_opened else [thing]:
                if inspect.isroutine(each) and (getattr(each, "__module__", None) or "").startswith("heunmp"):
                    yield each


@pytest.mark.parametrize("function", list(public_functions()), ids=lambda function: function.__qualname__)
def test_a_short_signature_and_every_parameter_explained(function):
    signature, text = inspect.signature(function), inspect.getdoc(function)
    assert len(str(signature)) < 250
    explained = {name for names in re.findall(r"(?m)^([\w, ]+?) : ", text) for name in names.split(", ")}
    assert set(signature.parameters) - {"self"} <= explained
    assert not re.search(r"(?m)^\s*\{\w+\}$", text)
    assert "Examples\n" in text


def test_the_reference_lists_every_public_name():
    listed = (ROOT / "docs/api/index.rst").read_text(encoding="utf-8").split()
    assert set(heunmp.__all__) <= set(listed)


def test_pointers_into_the_methods_lead_somewhere():
    for source in (ROOT / "heunmp").rglob("*.py"):
        for page, anchor in re.findall(r"(docs/[\w/-]+\.md)(?:#([\w-]+))?", source.read_text(encoding="utf-8")):
            headings = re.findall(r"(?m)^#+ (.*)", (ROOT / page).read_text(encoding="utf-8"))
            anchors = [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]
            assert not anchor or anchor in anchors, f"{source.name} points to {page}#{anchor}"
