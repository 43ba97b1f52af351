"""Running one notebook through papermill, in a kernel that nothing of the user's affects."""

import ast
import re
import shutil
import sys
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import nbformat
import papermill
from jupyter_client import AsyncKernelManager
from jupyter_client.kernelspec import KernelSpec, KernelSpecManager
from jupyter_core.utils import run_sync

from convexlab.errors import ExplainedError
from convexlab.files import written_atomically

_COLOUR_CODES = re.compile(r"\x1b\[[0-9;]*m")
# A Unix socket's whole path has about a hundred bytes, and the kernel's own names need the rest.
_MAX_SOCKET_FOLDER_BYTES = 60
# Papermill's own minute can be too short on a loaded machine or a cluster's file system.
_KERNEL_START_SECONDS = 600


def execute(notebook: str, parameters: Mapping[str, Any], progress: str, executed: str) -> None:
    """Run the notebook with these parameters, of which paths arrive as text.

    The notebook is saved to ``progress`` as it runs, so that file outlives a failure. It is copied
    to ``executed`` on success. An unknown parameter or a failing cell raises an ExplainedError.
    """
    source = nbformat.read(notebook, as_version=4)
    unknown = sorted(set(parameters) - declared_parameters(source))
    if unknown:
        raise ExplainedError(f"{notebook} has no parameter {', '.join(unknown)}")

    Path(progress).parent.mkdir(parents=True, exist_ok=True)
    try:
        with _private_kernel() as manager:
            papermill.execute_notebook(
                source,
                progress,
                _with_paths_as_text(parameters),
                progress_bar=False,
                start_timeout=_KERNEL_START_SECONDS,
                km=manager,
            )
    except papermill.PapermillExecutionError as error:
        traceback = _COLOUR_CODES.sub("", "\n".join(error.traceback))
        raise ExplainedError(
            f"{notebook} failed with {error.ename}: {error.evalue}\n{traceback}\n"
            f"The notebook, as far as it ran, is {progress}"
        ) from None

    with written_atomically(Path(executed)) as temporary:
        shutil.copyfile(progress, temporary)


def declared_parameters(notebook: nbformat.NotebookNode) -> set[str]:
    """Return the names in the notebook's parameters cell. Papermill only warns about others."""
    names = set()
    for cell in notebook.cells:
        if "parameters" in cell.metadata.get("tags", []):
            nodes = ast.walk(ast.parse(cell.source))
            names |= {node.id for node in nodes if isinstance(node, ast.Name)}
    return names


def _with_paths_as_text(parameters: Mapping[str, Any]) -> dict[str, Any]:
    return {
        name: str(value) if isinstance(value, Path) else value for name, value in parameters.items()
    }


@contextmanager
def _private_kernel() -> Iterator[AsyncKernelManager]:
    """Yield the manager of a kernel that is shut down afterwards, whatever happens.

    The kernel talks over sockets in a folder of its own, since kernels that start together race
    for TCP ports.
    """
    is_short = len(tempfile.gettempdirb()) < _MAX_SOCKET_FOLDER_BYTES
    with tempfile.TemporaryDirectory(prefix="kernel", dir=None if is_short else "/tmp") as folder:
        manager = AsyncKernelManager(
            kernel_spec_manager=_ThisInterpreter(ipython_dir=folder),
            transport="ipc",
            ip=f"{folder}/socket",
            connection_file=f"{folder}/connection.json",
        )
        try:
            yield manager
        finally:
            if manager.has_kernel:
                run_sync(manager.shutdown_kernel)(now=True)


class _ThisInterpreter(KernelSpecManager):
    """Offers a kernel of the running Python, and ignores every installed kernelspec."""

    def __init__(self, ipython_dir: str) -> None:
        super().__init__()
        self._environment = {
            "IPYTHONDIR": ipython_dir,  # no start-up files of the user's, and no shared history
            "MPLBACKEND": "",  # the kernel then chooses its inline backend
            "TQDM_DISABLE": "1",  # nobody watches, and a progress bar would stay in the notebook
        }

    def get_kernel_spec(self, kernel_name: str) -> KernelSpec:
        return KernelSpec(
            argv=[sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"],
            env=self._environment,
            language="python",
            display_name="Python 3",
        )
