"""The life of a session as LSP 3.17 defines it: `initialize`, work, `shutdown`, `exit`.

pygls dispatches the messages. This module adds the rules that pygls leaves out: every request is
answered, even one that is malformed or comes at the wrong time, and the exit status tells whether
`shutdown` came first.
"""

import asyncio
import logging
import multiprocessing
import os
import sys
from typing import Any, NamedTuple, NoReturn

from lsprotocol import types as lsp
from pygls.exceptions import JsonRpcException
from pygls.protocol import LanguageServerProtocol

_PARENT_POLL = 2.0  # seconds between two looks at the editor's process


class _Malformed(NamedTuple):
    """A message whose parameters do not have the types that its method needs."""

    id: int | str | None
    method: str


class Protocol(LanguageServerProtocol):
    is_initialized = False
    is_shut_down = False
    _capabilities: object = None  # the client's, as JSON

    def capability(self, path: str) -> Any:
        """A capability of the client, such as "workspace.applyEdit", or None if it is absent."""
        found = self._capabilities
        for key in path.split("."):
            found = found.get(key) if isinstance(found, dict) else None
        return found

    def structure_message(self, data: dict[str, Any]) -> Any:
        if "jsonrpc" not in data:  # an object inside a message
            return data
        method, params = data.get("method"), data.get("params")
        if method in (lsp.SHUTDOWN, lsp.EXIT):
            data.pop("params", None)
        elif method == lsp.INITIALIZE and isinstance(params, dict) and not self.is_initialized:
            # A server must ignore values that it does not know, such as a newer kind of symbol,
            # but pygls would refuse the request. It needs only the encodings.
            self._capabilities = params.get("capabilities")
            encodings = self.capability("general.positionEncodings") or []
            params["capabilities"] = {"general": {"positionEncodings": encodings}}
        try:
            return super().structure_message(data)
        except JsonRpcException:
            return _Malformed(data.get("id"), str(method)) if method else data

    def handle_message(self, message: Any) -> None:
        method, id = getattr(message, "method", None), getattr(message, "id", None)
        if not hasattr(message, "jsonrpc") and not isinstance(message, _Malformed):
            id = message.get("id") if isinstance(message, dict) and "method" in message else None
            self.refuse(id, lsp.ErrorCodes.InvalidRequest, "this is not a JSON-RPC 2.0 message")
        elif method == lsp.EXIT:
            end_process(0 if self.is_shut_down else 1)
        elif method is not None and (fault := self._fault(message)):
            if id is not None:  # a notification is dropped
                self.refuse(id, *fault)
        else:
            super().handle_message(message)
            self.is_shut_down |= method == lsp.SHUTDOWN
            if method == lsp.INITIALIZE:
                self.is_initialized = True
                _follow(message.params.process_id)

    def _fault(self, message: Any) -> tuple[lsp.ErrorCodes, str] | None:
        """Why a request or a notification cannot be handled, if it cannot."""
        if self.is_shut_down:
            return lsp.ErrorCodes.InvalidRequest, "the server has been shut down"
        if not self.is_initialized and message.method != lsp.INITIALIZE:
            return lsp.ErrorCodes.ServerNotInitialized, "the first request must be initialize"
        if self.is_initialized and message.method == lsp.INITIALIZE:
            return lsp.ErrorCodes.InvalidRequest, "initialize may be sent only once"
        if isinstance(message, _Malformed):
            return lsp.ErrorCodes.InvalidParams, f"these are not the parameters of {message.method}"
        if message.jsonrpc != self.VERSION:
            return lsp.ErrorCodes.InvalidRequest, "this is not a JSON-RPC 2.0 message"
        return None

    def refuse(self, id: int | str | None, code: lsp.ErrorCodes, message: str) -> None:
        error = {"code": code.value, "message": message}
        self._send_data({"jsonrpc": self.VERSION, "id": id, "error": error})


def _follow(editor: int | None, *, was_running: bool = False) -> None:
    """End this process once the editor's process has ended.

    An id that is unknown from the start is ignored: the editor may be outside our container.
    """
    if os.name != "posix" or editor is None or editor <= 0:
        return
    try:
        os.kill(editor, 0)  # signal 0 only tests for the process
    except OSError:
        if was_running:
            end_process(1)
        return
    asyncio.get_running_loop().call_later(_PARENT_POLL, lambda: _follow(editor, was_running=True))


def end_process(status: int) -> NoReturn:
    """Kill the workers and exit at once. An ordinary exit would wait for the thread on stdin."""
    logging.disable()  # or the threads that wait for the workers would report their loss
    for worker in multiprocessing.active_children():
        worker.kill()
        worker.join()
    sys.stderr.flush()
    os._exit(status)
