"""What `help` shows of the public names."""

import importlib
import inspect
import re

import pytest

import heunmp
from heunmp import laplace, symbolic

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
            members = [member for name, member in inspect.getmembers(thing) if not name.startswith("_")]
            for each in members if inspect.isclass(thing) and module is heunmp else [thing]:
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
