"""A valid call, with what is special about it."""

import inspect
import os

#: How many times slower than a release this build may be, as under sanitizers.
SLOWDOWN = float(os.environ.get("WARDROP_SLOWDOWN", 1))


class Call:
    """`function(*arguments, **options)`, for a function, a class or a bound method. The methods chain."""

    def __init__(self, function, /, *arguments, **options):
        self.function = function
        self.name = function.__qualname__
        self._bound = inspect.signature(function).bind(*arguments, **options)
        self._bound.apply_defaults()
        self._next = None
        self.errors = ()
        self.may_be_nan = set()
        self.unbounded = set()
        self.spared = set()
        self.seconds = 0.2

    def named(self, case):
        """Tells several calls of one function apart."""
        self.name += f" [{case}]"
        return self

    def then(self, use):
        """Passes what the call returns to `use`: for a constructor, a solver that takes the input."""
        self._next = use
        return self

    def raising(self, *errors):
        """Further documented errors, such as OSError."""
        self.errors += errors
        return self

    def allowing_nan(self, *names):
        """Attributes or columns in which NaN has a documented meaning."""
        self.may_be_nan.update(names)
        return self

    def lengthened_by(self, *names):
        """Arguments that can rightly ask for endless work. Such a call need only be open to interruption."""
        self.unbounded.update(names)
        return self

    def sparing(self, *names):
        """Arguments to leave as they are. Say why in a comment."""
        self.spared.update(names)
        return self

    def interrupted_after(self, seconds):
        """For a long solve: enough CPU time to reach the loop in question. The default is 0.2."""
        self.seconds = seconds
        return self

    @property
    def arguments(self):
        """By name, with defaults. The entries of `**options` count as arguments."""
        named = dict(self._bound.arguments)
        return named | named.pop(self._options_name(), {})

    def __call__(self, **changes):
        """What the function returns; after `then`, that and what its user returns."""
        bound = inspect.BoundArguments(self._bound.signature, dict(self._bound.arguments))
        for name, value in changes.items():
            if name == self._name_of(inspect.Parameter.VAR_POSITIONAL) and not isinstance(value, list):
                bound.arguments[name] = (value,)
            elif name in bound.arguments:
                bound.arguments[name] = value
            else:
                bound.arguments[self._options_name()] = bound.arguments[self._options_name()] | {name: value}
        result = self.function(*bound.args, **bound.kwargs)
        return result if self._next is None else (result, self._next(result))

    def _options_name(self):
        return self._name_of(inspect.Parameter.VAR_KEYWORD)

    def _name_of(self, kind):
        return next(
            (each.name for each in self._bound.signature.parameters.values() if each.kind is kind), None
        )
