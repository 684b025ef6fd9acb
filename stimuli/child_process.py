"""Starts a function in a process of its own, with a pipe to it."""

import multiprocessing
from collections.abc import Callable
from multiprocessing.connection import Connection
from multiprocessing.process import BaseProcess


def start_with_pipe(serve: Callable[..., None], *arguments: object) -> tuple[BaseProcess, Connection]:
    """Run `serve(pipe, *arguments)` in a fresh interpreter, and return its process and this end of the pipe.

    Each end is held by one process only, so either side reads the end of the pipe when the other dies.
    """
    context = multiprocessing.get_context("spawn")
    near_end, far_end = context.Pipe()
    process = context.Process(target=serve, args=(far_end, *arguments), daemon=True)
    process.start()
    far_end.close()
    return process, near_end
