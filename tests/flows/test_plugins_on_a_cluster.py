"""Workers have no plug-in, so its step is computed where the refresh runs."""

from types import SimpleNamespace
from unittest import mock

from flows.orchestration.prefect_executor import PrefectExecutor
from flows.plugins.loading import load_plugins
from flows.plugins.ordering import steps_with


def test_only_our_own_steps_go_to_the_workers(tmp_path):
    plugins = load_plugins([("flows.plugins.examples.duration_curve", "")], tmp_path)
    executor = PrefectExecutor()
    executor._cluster = SimpleNamespace()
    executor._run_here, executor._run_on_workers = mock.Mock(), mock.Mock(return_value=[None])

    with mock.patch("flows.orchestration.prefect_executor.PackedInputs"):
        for step in steps_with(plugins):
            executor.compute(step.name, step, None)

    assert [call.args[0] for call in executor._run_here.mock_calls if call.args] == [
        "duration_curve"
    ]
