"""A streaming pattern matcher: many regexes or keywords at once, in linear time.

`Matcher` compiles any number of patterns, `motifs` searches DNA and protein, and the module
`fyke.re` stands in for `re`.
"""

from fyke import re as re
from fyke._errors import BudgetError, PatternError
from fyke._fyke import Hit, Masker, Match, Matcher, Stream, __version__, motifs

# `re` is left out, so that `import *` does not replace the standard library's.
__all__ = [
    "BudgetError",
    "Hit",
    "Masker",
    "Match",
    "Matcher",
    "PatternError",
    "Stream",
    "__version__",
    "motifs",
]
