"""Laplace inversion with error control. It knows no model and no payoff. Start at `error_control.py`."""
