"""The direction of imports. The order of the layers is in pyproject.toml."""

from graphlib import CycleError, TopologicalSorter
from pathlib import Path

import pytest

grimp = pytest.importorskip("grimp")
importlinter = pytest.importorskip("importlinter.cli")

PYPROJECT = Path(__file__).parents[1] / "pyproject.toml"


def test_no_layer_imports_one_that_is_built_on_it():
    assert importlinter.lint_imports(str(PYPROJECT), no_cache=True) == importlinter.EXIT_STATUS_SUCCESS


def test_no_modules_import_each_other_in_a_circle():
    """Imports inside functions and for type checking count too."""
    graph = grimp.build_graph("heunmp", cache_dir=None)
    imports = {module: graph.find_modules_directly_imported_by(module) for module in graph.modules}
    try:
        TopologicalSorter(imports).prepare()
    except CycleError as circle:
        pytest.fail(" imports ".join(reversed(circle.args[1])))
