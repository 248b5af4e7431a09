"""JupyterLab as `heatlib lab` starts it, with settings of its own."""

import contextlib

from tests.browser import driver

_SETTINGS = {
    "JUPYTER_CONFIG_DIR/jupyter_server_config.json": '{"LabApp": {"expose_app_in_browser": true}}',
    # By default only the cells in view are in the page.
    "JUPYTERLAB_SETTINGS_DIR/@jupyterlab/notebook-extension/tracker.jupyterlab-settings": '{"windowingMode": "none"}',
    "JUPYTERLAB_SETTINGS_DIR/@jupyterlab/apputils-extension/notification.jupyterlab-settings": '{"fetchNews": "false"}',
}
_IDLE = "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel?.status === 'idle'"


@contextlib.contextmanager
def serving(folder):
    """Yield the address of a JupyterLab whose notebooks are in folder/copy."""
    for name, text in _SETTINGS.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)
    names = "JUPYTER_CONFIG_DIR", "JUPYTERLAB_SETTINGS_DIR", "JUPYTERLAB_WORKSPACES_DIR", "JUPYTER_DATA_DIR"
    private = {name: str(folder / name) for name in names} | {"JUPYTER_TOKEN": "test"}
    with driver.heatlib("lab", folder / "copy", environment=private) as (address, _):
        yield address


def run_all(browser, address, notebook, **size):
    """Return a visitor who has opened `notebook` and run its cells."""
    visitor = driver.Visitor(browser, address, **size)
    visitor.page.goto(f"{address}/lab/tree/{notebook}?token=test&reset")
    visitor.page.wait_for_function(_IDLE)
    visitor.page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells').then(() => null)")
    return visitor
