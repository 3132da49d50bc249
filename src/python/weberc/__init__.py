"""Decides where each unit of a plant should stand, and proves that no layout costs less.

>>> import weberc
>>> model = weberc.Model.text("position a, b\\nlet rent = 2\\nunit pump { a: rent, b: 3 }")
>>> model.solve().placement
{'pump': 'a'}
>>> model.set("rent", 3.5).solve().total
Decimal('3')
"""

from ._errors import ModelError, ModelWarning
from ._model import Model
from ._native import VERSION
from ._results import Check, Comparison, Difference, Explanation, Progress, Solution

__version__ = VERSION
__all__ = [
    "Check",
    "Comparison",
    "Difference",
    "Explanation",
    "Model",
    "ModelError",
    "ModelWarning",
    "Progress",
    "Solution",
]

# Tracebacks and pickles then use the public names.
for _name in __all__:
    globals()[_name].__module__ = __name__
