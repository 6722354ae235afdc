from importlib.util import find_spec

# Only the refusal of the option can be tested without python-flint.
collect_ignore = [] if find_spec("flint") else ["test_checker.py", "test_values.py"]
