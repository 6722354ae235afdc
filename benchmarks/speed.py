"""The speed benchmarks: python benchmarks/speed.py [GROUP ...]

Each timing is the median of some runs, each in a new process, so that caches are cold. The two
sides of a ratio are timed in the same run of this script, and must give the same digits.
Each module in `groups/` lists its own in `GROUPS`.
"""

import argparse
import importlib
import pkgutil
import platform

import groups
import mpmath

GROUPS = {
    group.__name__: group
    for module in pkgutil.iter_modules(groups.__path__)
    for group in importlib.import_module(f"groups.{module.name}").GROUPS
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("groups", nargs="*", metavar="GROUP", help=f"of {', '.join(GROUPS)} (default: all)")
    chosen = parser.parse_args().groups or list(GROUPS)
    if unknown := set(chosen) - set(GROUPS):
        parser.error(f"no such group: {', '.join(unknown)}")
    print(f"Python {platform.python_version()}, mpmath {mpmath.__version__} on {mpmath.libmp.BACKEND} integers")
    for name in chosen:
        GROUPS[name]()
