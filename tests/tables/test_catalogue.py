import inspect

import heunmp
from heunmp.tables.catalogue import FUNCTIONS


def test_every_public_function_of_numbers_is_in_the_catalogue():
    classes = heunmp.DCHE, heunmp.AffineGBM, heunmp.LampertiDiffusion
    methods = {
        method
        for cls in classes
        for name, method in vars(cls).items()
        if not name.startswith("_") and inspect.isfunction(method)
    }
    functions = {getattr(heunmp, name) for name in heunmp.__all__ if name.islower()}
    missing = (methods | functions) - {function.target for function in FUNCTIONS.values()}
    missing -= {builder for function in FUNCTIONS.values() for builder in function.builders}
    assert {f.__name__ for f in missing} == {
        "adjoint",
        "connection",
        "eigenfunction",
        "eigenvalue",
        "invert_laplace",
        "invert_laplace2",
        "options",
        "table",
        "verify",
    }
