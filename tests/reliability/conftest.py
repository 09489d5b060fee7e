import pytest

from framerel.limit_states.expression import Expression
from framerel.reliability.distributions import normal
from framerel.reliability.methods import run_method
from framerel.reliability.settings import Settings
from framerel.reliability.variables import RandomVector


@pytest.fixture
def solve():
    """Run a method on a formula or batch function of standard normal x1, x2, ..., counting the calls."""

    def run(method, g, size=2, **settings):
        space = RandomVector({f"x{i + 1}": STANDARD for i in range(size)})
        function = Expression(g, space.names) if isinstance(g, str) else g
        calls = []

        def counted(points):
            calls.append(len(points))
            return function(points)

        result = run_method(method, counted, space, Settings(**settings))
        assert result.evaluations == sum(calls)
        assert (result.pf is not None) == (result.beta is not None) == result.converged
        assert result.converged or result.warnings
        return result

    return run


STANDARD = normal(0, 1)
