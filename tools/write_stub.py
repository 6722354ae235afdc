"""Write heunmp/__init__.pyi, which tells a type checker what each public call returns: python tools/write_stub.py

The source has one signature for each function. The stub has overloads, by two rules. An argument of type `Inputs` makes
the result a list, unless it is one `Input`. `error=True` makes it a pair. A test holds the stub against the source.
"""

import ast
import importlib.util
import inspect
import re
import sys
from pathlib import Path
from textwrap import dedent

import heunmp

STUB = Path(heunmp.__file__).with_suffix(".pyi")
HEAD = """\
# Written by tools/write_stub.py from the signatures in the source. Do not edit.
# mypy: disable-error-code="override, overload-overlap, assignment, misc"
"""
ONE_OF = {"Inputs": "Input", "int | Iterable[int] | None": "int | None", "int | Sequence[int] | None": "int | None"}
"""The annotations that admit a sequence, and what is left of each without it."""
ALWAYS_IMPORTED = {
    "from typing import Literal, overload",
    "from heunmp.precision.arguments import Input",
    *(f"from heunmp.precision.returned import Value{rest}" for rest in ("", "AndError", "s", "sAndErrors")),
    "from heunmp.version import __version__ as __version__",
}


class Stub:
    """A class whose methods need overloads, or return such a class, is restated as a subclass of the real one."""

    def __init__(self):
        self.imports = set(ALWAYS_IMPORTED)
        self.classes = {}

    def text(self):
        parts = [self.public(name) for name in heunmp.__all__]
        names = "".join(f'    "{name}",\n' for name in heunmp.__all__)
        parts = ["\n".join(sorted(self.imports)), f"__all__ = [\n{names}]", *self.classes.values(), *parts]
        return HEAD + "\n" + "\n\n".join(filter(None, parts)) + "\n"

    def public(self, name):
        thing = getattr(heunmp, name)
        if inspect.isclass(thing):
            restated, text = self.restate(thing), ""
        else:
            restated = text = self.signatures(thing)
        if not restated:
            self.imports.add(f"from {thing.__module__} import {name} as {name}")
        return text

    def restate(self, cls):
        """Whether the class needs restating. If so, it is in `classes` afterwards."""
        if cls not in self.classes and needs_overloads(cls):
            self.classes[cls] = ""
            self.imports.add(f"from {cls.__module__} import {cls.__name__} as _{cls.__name__}")
            parents = [base for base in cls.__mro__[1:] if base.__name__ in heunmp.__all__ and self.restate(base)]
            bases = ", ".join([f"_{cls.__name__}", *(parent.__name__ for parent in parents)])
            body = "\n".join(filter(None, map(self.signatures, methods(cls))))
            self.classes[cls] = f"class {cls.__name__}({bases}):\n" + re.sub("(?m)^", "    ", body)
        return cls in self.classes

    def signatures(self, function):
        """Its overloads, or its one signature if that returns a restated class; else nothing."""
        if not needs_overloads(function):
            return ""
        node = definition(function)
        self.import_names(node, function)
        is_overloaded = has_error(node)
        marks = ["overload"] * is_overloaded + [
            mark for mark in map(ast.unparse, node.decorator_list) if "method" in mark
        ]
        cases = overloads(node) if is_overloaded else [({}, ast.unparse(node.returns))]
        prefix = "".join(f"@{mark}\n" for mark in marks)
        return "\n".join(
            f"{prefix}def {node.name}({parameters(node, types)}) -> {result}: ..." for types, result in cases
        )

    def import_names(self, node, function):
        module = sys.modules[inspect.unwrap(function).__module__]
        for name in names_in(node.returns, *(each.annotation for each in arguments(node))):
            thing = getattr(module, name, None)
            if inspect.isclass(thing) and self.restate(thing):
                continue
            if thing is not None or origin(name, module) != module.__name__:  # Else it is built in.
                self.imports.add(f"from {origin(name, module)} import {name}")


def needs_overloads(thing, seen=()):
    if thing in seen or not getattr(thing, "__module__", "").startswith("heunmp"):
        return False
    if inspect.isclass(thing):
        return any(needs_overloads(method, (*seen, thing)) for method in methods(thing))
    node, module = definition(thing), sys.modules[thing.__module__]
    returned = [getattr(module, name, None) for name in names_in(node.returns)]
    return has_error(node) or any(inspect.isclass(cls) and needs_overloads(cls, seen) for cls in returned)


def methods(cls):
    members = inspect.getmembers(cls, lambda member: inspect.isfunction(member) or inspect.ismethod(member))
    return [member for name, member in members if name == "__call__" or not name.startswith("_")]


def definition(function):
    return ast.parse(dedent("".join(inspect.getsourcelines(function)[0])).lstrip()).body[0]


def arguments(node):
    return [*node.args.args, *node.args.kwonlyargs]


def has_error(node):
    """Whether `error` decides the type of the result."""
    result = ast.unparse(node.returns)
    return any(each.arg == "error" for each in arguments(node)) and (result == "Result" or " | " in result)


def overloads(node):
    """Pairs of the annotations that differ from the source, and the result."""
    result = ast.unparse(node.returns)
    given = {each.arg: ast.unparse(each.annotation) for each in arguments(node) if each.annotation}
    single = {name: ONE_OF[annotation] for name, annotation in given.items() if annotation in ONE_OF}
    shapes = [(single, "Value", "ValueAndError"), ({}, "Values", "ValuesAndErrors")]
    if result != "Result":
        shapes = [({}, *result.split(" | ", 1))]
    for types, plain, paired in shapes:
        yield types | {"error": "Literal[False]"}, plain
        yield types | {"error": "Literal[True]"}, paired
    yield {"error": "bool"}, result


def parameters(node, types):
    def spelled(argument, has_default):
        annotation = types.get(argument.arg) or (argument.annotation and ast.unparse(argument.annotation))
        if argument.arg == "error" and types:
            has_default = annotation == "Literal[False]"
        return argument.arg + (f": {annotation}" if annotation else "") + " = ..." * has_default

    required = len(node.args.args) - len(node.args.defaults)
    by_place = [spelled(each, place >= required) for place, each in enumerate(node.args.args)]
    by_name = [spelled(*pair) for pair in zip(node.args.kwonlyargs, map(bool, node.args.kw_defaults), strict=True)]
    return ", ".join([*by_place, *["*"] * bool(by_name), *by_name])


def names_in(*annotations):
    return sorted(
        {node.id for each in filter(None, annotations) for node in ast.walk(each) if isinstance(node, ast.Name)}
    )


def origin(name, module):
    """The module that defines a name which this one uses."""
    for node in ast.walk(ast.parse(inspect.getsource(module))):
        if isinstance(node, ast.ImportFrom) and name in (alias.name for alias in node.names):
            source = importlib.util.resolve_name("." * node.level + (node.module or ""), module.__package__)
            return origin(name, importlib.import_module(source)) if source.startswith("heunmp") else source
    return module.__name__


if __name__ == "__main__":
    STUB.write_text(Stub().text(), encoding="utf-8")
