"""Runs functions in worker processes, so that slow work never blocks the server.

Threads would not do. A regex that backtracks, or a plugin's check that never calls `checkpoint`,
cannot be interrupted in a thread, and the regex even holds the interpreter's lock. A process can
always be killed. Workers are reused, because starting one takes a good part of a second.
"""

import asyncio
import faulthandler
import multiprocessing
import os
import signal
import threading
import traceback
from collections import defaultdict
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from multiprocessing.connection import Connection
from typing import Any, TypeVar

from glrbool.diagnostics import describe
from glrbool.host.registry import registry
from glrbool.runtime.errors import GlrboolError
from glrbool.runtime.limits import Limits, deadline

_Result = TypeVar("_Result")

_SLOW = 0.5  # seconds after which a job stops holding up the jobs behind it
_GRACE = 1.0  # seconds that an unwanted or overdue job gets to end by itself, before it is killed
_MAX_RUNNING = 8  # jobs of one queue
_MAX_IDLE = 3


class JobFailed(GlrboolError):
    """A job raised an exception, ran out of time, or lost its worker."""


class Workers:
    """A pool that grows only while jobs are slow. Every job is bounded by `limits.timeout`."""

    def __init__(self, limits: Limits) -> None:
        self._limits = limits
        self._idle: list[_Worker] = []
        self._busy: dict[_Worker, asyncio.Task[Any]] = {}  # also keeps abandoned tasks alive
        self._turns = defaultdict[str, asyncio.Lock](asyncio.Lock)
        self._slots = defaultdict[str, asyncio.Semaphore](lambda: asyncio.Semaphore(_MAX_RUNNING))

    def keep_spare(self) -> None:
        """Start a worker if none is idle, so that the next job need not wait for one."""
        if not self._idle:
            self._idle.append(_Worker(self._limits))

    async def run(self, queue: str, job: Callable[[], _Result]) -> _Result:
        """The result of `job`, which must pickle. Cancelling this call stops the job.

        Jobs with the same `queue` take turns while they are quick. So a burst of jobs shares one
        worker, and only a slow job causes another worker to be used.
        """
        async with self._slots[queue]:
            return await self._run(self._turns[queue], job)

    async def _run(self, turn: asyncio.Lock, job: Callable[[], _Result]) -> _Result:
        reply: asyncio.Task[_Result] | None = None
        try:
            async with turn:
                worker = await self._take()
                reply = self._busy[worker] = asyncio.create_task(worker.run(job))
                reply.add_done_callback(lambda _: self._release(worker))
                await asyncio.wait([reply], timeout=_SLOW)
            if not reply.done():
                self.keep_spare()
            return await asyncio.shield(reply)
        except asyncio.CancelledError:
            if reply is not None and not reply.done():
                timer = asyncio.get_running_loop().call_later(_GRACE, worker.kill)
                reply.add_done_callback(lambda _: timer.cancel())
            raise

    async def _take(self) -> "_Worker":
        """An idle worker that has finished starting. One that died while idle is replaced."""
        for dead in [each for each in self._idle if not each.is_alive]:
            self._idle.remove(dead)
            dead.close()
        self.keep_spare()
        worker = self._idle.pop()
        try:
            await asyncio.shield(worker.started)
        except asyncio.CancelledError:
            self._idle.append(worker)
            raise
        return worker

    def _release(self, worker: "_Worker") -> None:
        reply = self._busy.pop(worker)
        if not reply.cancelled():
            reply.exception()  # marks it as seen, in case the caller has gone
        if reply.cancelled() or not worker.is_alive or len(self._idle) >= _MAX_IDLE:
            worker.close()
        else:
            self._idle.append(worker)


class _Worker:
    """One process, and a thread that waits for the process's replies."""

    def __init__(self, limits: Limits) -> None:
        # `spawn` is safe beside threads, and the same on every system. It runs `python -c`, which
        # would import a file such as `token.py` from the user's folder unless this is set.
        os.environ["PYTHONSAFEPATH"] = "1"
        context = multiprocessing.get_context("spawn")
        self._connection, theirs = context.Pipe()
        self._process = context.Process(target=_serve, args=(theirs, limits))
        self._process.start()
        theirs.close()
        self._is_lost = False
        self._thread = ThreadPoolExecutor(1)
        self.started = asyncio.wrap_future(self._thread.submit(self._exchange, None))

    @property
    def is_alive(self) -> bool:
        return not self._is_lost and self._process.is_alive()

    async def run(self, job: Callable[[], _Result]) -> _Result:
        result: _Result
        result, fault = await asyncio.wrap_future(self._thread.submit(self._exchange, job))
        if fault:
            raise JobFailed(fault)
        return result

    def _exchange(self, job: Callable[[], object] | None) -> tuple[Any, str]:
        """Send a job, if there is one, and wait for the next (result, fault)."""
        try:
            if job is not None:
                self._connection.send(job)
            reply: tuple[Any, str] = self._connection.recv()
            return reply
        except (EOFError, OSError):
            self._is_lost = True
            return None, "the work was stopped, because it passed the time limit or crashed"

    def kill(self) -> None:
        self._is_lost = True
        self._process.kill()

    def close(self) -> None:
        self.kill()
        self._thread.submit(self._connection.close)
        self._thread.shutdown(wait=False)


def _serve(connection: Connection, limits: Limits) -> None:
    """A worker process: reply once when ready, and then once for each job."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    threading.Thread(target=_exit_with_parent, daemon=True).start()
    registry()  # imports the plugins
    reply: tuple[object, str] = None, ""
    with suppress(EOFError, OSError):
        while True:
            connection.send(reply)
            reply = _attempt(connection.recv(), limits)


def _attempt(job: Callable[[], object], limits: Limits) -> tuple[object, str]:
    if limits.timeout is not None:
        # This watchdog needs no lock, so it ends even a regex. It logs where the job was stuck.
        faulthandler.dump_traceback_later(min(limits.timeout + 2 * _GRACE, 1e6), exit=True)
    try:
        with deadline(limits):
            return job(), ""
    except GlrboolError as error:
        return None, str(error)
    except Exception as error:
        traceback.print_exc()
        return None, describe(error)
    finally:
        faulthandler.cancel_dump_traceback_later()


def _exit_with_parent() -> None:
    """A server that is killed cannot stop its workers, so each worker watches for that."""
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
