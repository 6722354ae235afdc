"""The parts of docstrings that the processes share, for `@documented(**TEXTS)`."""

TEXTS = {
    "t": """
        t : number or sequence
            The time, zero or more.
        """,
    "horizon": """
        t : number or sequence
            The time, zero or more. With ``mp.inf`` or ``"inf"`` the result is the limit as t grows.
        """,
    "x": """
        x : number or sequence
            A value of X, zero or more.
        """,
    "y": """
        y : number or sequence
            A value of the integral Y, zero or more.
        """,
    "p": """
        p : number or sequence
            A probability, strictly between 0 and 1.
        """,
    "s": """
        s : number
            The variable of the Laplace transform in t. It may be complex.
        """,
    "w": """
        w : number
            The variable of the Laplace transform in Y. It may be complex.
        """,
    "survivors": "Paths that have been absorbed at 0 are left out.",
    "all_paths": "Paths that have been absorbed at 0 are included: X stays there, and Y stops growing.",
}
