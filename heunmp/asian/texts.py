"""The parts of docstrings that the options share, for `@documented(**TEXTS)`."""

TEXTS = {
    "stock": """
        The stock is an `AffineGBM`, which stays at 0 if it gets there::

            dX = ((rate − dividend_yield)·X − cash_dividend) dt + sigma·X dB.
        """,
    "kind": """
        kind : {"call", "put"}
            The kind of option.
        """,
    "spot": """
        spot : number or sequence
            Today's price of the stock, zero or more.
        """,
    "strike": """
        strike : number or sequence
            Zero or more.
        """,
    "rate": """
        rate : number
            The continuous rate of interest, of any sign.
        """,
    "sigma": """
        sigma : number
            The volatility, zero or more.
        """,
    "maturity": """
        maturity : number or sequence
            The time left, zero or more. The option pays then.
        """,
    "cash_dividend": """
        cash_dividend : number, optional
            The cash that the stock pays out for each unit of time, zero or more.
        """,
    "dividend_yield": """
        dividend_yield : number, optional
            The continuous yield, of any sign.
        """,
    "averaging": """
        elapsed : number, optional
            In a seasoned contract, the time for which averaging has gone on.
        average : number, optional
            The mean price over that time. It is needed if `elapsed` is positive.
        start : number, optional
            In a forward start, the time from now at which averaging begins. It may not exceed the maturity, at
            which the option is European, and `elapsed` must then be 0.
        """,
    "asian_cost": """
        Without cash, the price comes from Geman and Yor's transform in one variable, in a fraction of a second. With
        cash it takes an inversion in two, and so seconds at 10 digits, unless the option is so deep in the money that
        parity gives every digit. Strikes and nearby spots share their work. A forward start costs ten or twenty prices.
        """,
    "geman_yor": """
        H. Geman and M. Yor, *Bessel processes, Asian options, and perpetuities*, Mathematical Finance 3 (1993),
        349–375.
        """,
    "european_cost": """
        Without cash this is Black and Scholes's formula. With cash it is an inversion in one variable, which all
        the spots and strikes share.
        """,
    "lewis": """
        A. L. Lewis, *Applications of eigenfunction expansions in continuous-time finance*, Mathematical Finance 8
        (1998), 349–383.
        """,
    "no_cash": """
        cash_dividend : number, optional
            It must be 0: with cash, the option is not one with a fixed strike in disguise.
        """,
    "symmetry": """
        V. Henderson and R. Wojakowski, *On the equivalence of floating- and fixed-strike Asian options*, Journal of
        Applied Probability 39 (2002), 391–394.
        """,
}
