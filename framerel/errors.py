"""The errors that framerel raises on purpose."""


class InputError(ValueError):
    """Bad input. The message names the place, the cause and the mend; the command line exits 2."""


class UnsolvedError(ArithmeticError):
    """A computation gave no sound number. Its samples are unresolved."""
