import gc

import pytest

from backtrail import Model, Solver
from backtrail.kernel import PluginSpec, hookimpl


def solve_with(at_setup):
    class Watcher:
        spec = PluginSpec("watcher", "Look at the collector.")

        @hookimpl
        def on_setup(self):
            at_setup()

    model = Model()
    model.var("x", range(3))
    Solver(model, use=[Watcher]).solve()


@pytest.mark.parametrize("enabled", [True, False])
def test_the_collector_pauses_for_the_set_up_and_is_left_as_it_was(enabled):
    seen = []
    (gc.enable if enabled else gc.disable)()
    try:
        solve_with(lambda: seen.append(gc.isenabled()))
        assert (seen, gc.isenabled()) == ([False], enabled)
    finally:
        gc.enable()


def test_the_collector_runs_again_after_a_failed_set_up():
    def fail():
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        solve_with(fail)
    assert gc.isenabled()
