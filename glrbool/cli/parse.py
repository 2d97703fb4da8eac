"""`glrbool parse`: parses one input or many, in worker processes if `--jobs` asks for them."""

import json
import math
import signal
from collections.abc import Generator
from contextlib import closing
from dataclasses import dataclass
from typing import Any, NamedTuple

import click

from glrbool.cli.inputs import STANDARD_INPUT, Inputs, input_names
from glrbool.cli.settings import ENGINE, GRAMMAR, INPUT, Settings, flags
from glrbool.cli.terminal import as_message, progress, show, status_of, tell
from glrbool.host.numerals import digits
from glrbool.parser import Parser
from glrbool.runtime.errors import GlrboolError, ParseError
from glrbool.runtime.limits import working
from glrbool.runtime.source import Source, looks_like_utf16


class Outcome(NamedTuple):
    """One input's exit status, its text for standard output, and its text for standard error."""

    status: int
    result: str | None
    message: str


@dataclass(frozen=True)
class Job:
    """Parses one input when it is called with the input's name. Each worker process gets a copy."""

    settings: Settings
    parser: Parser
    inputs: Inputs
    wanted: str  # "tree", "forest", "count" or "nothing"
    several: bool  # whether there is more than one input
    recovers: bool

    def __call__(self, name: str) -> Outcome:
        source = None
        try:
            source = self.inputs.read(name)
            with working(self.settings.limits, source.text):
                if self.recovers and not self.parser.accepts(source):
                    return self._recovery(name, source)
                result, warning = self._parse(source)
            return Outcome(0, self._labelled(name, result), warning)
        except GlrboolError as error:
            return self._failure(name, source, error)

    def _parse(self, source: Source) -> tuple[str | None, str]:
        if self.wanted == "nothing" and self.parser.accepts(source):
            return None, ""
        forest = self.parser.forest(source)
        if self.wanted == "count":
            count = forest.count()
            return ("infinite" if count == math.inf else digits(int(count))), ""
        if self.wanted == "forest":
            return self.settings.render(forest), ""
        warning = ""
        if ambiguity := forest.ambiguity:
            warning = f"warning: {ambiguity}\n\nThe first tree is shown; try --count or --forest."
        return self.settings.render(forest.first), warning

    def _recovery(self, name: str, source: Source) -> Outcome:
        """Report every error in the input. No tree is printed: it would be the repaired text's."""
        repair = self.parser.repair(source)
        outcomes = [self._failure(name, source, error) for error in repair.errors]
        line = None
        if self.settings.format == "json" and self.wanted != "nothing":
            errors = list(map(_details, repair.errors))
            whole = {"file": name, "accepted": False, "error": errors[0], "errors": errors}
            edits = [
                (start, end, text if isinstance(text, str) else text.decode("latin-1"))
                for start, end, text in repair.edits
            ]
            line = json.dumps(whole | {"edits": edits, "repaired": repair.tree is not None})
        tally = [f"{source.name}: {len(outcomes)} errors"] if outcomes[1:] else []
        return Outcome(1, line, "\n\n".join([*(each.message for each in outcomes), *tally]))

    @property
    def _as_json_lines(self) -> bool:
        """Whether the output is JSON Lines, with one object for each input."""
        return self.several and self.settings.format == "json" and self.wanted != "nothing"

    def _labelled(self, name: str, result: str | None) -> str | None:
        """Add the input's name to its result, if there are several inputs."""
        if result is None or not self.several:
            return result
        if self._as_json_lines:
            value = json.dumps(result) if result == "infinite" else result
            return f'{{"file": {json.dumps(name)}, "accepted": true, "{self.wanted}": {value}}}'
        if self.wanted == "count":
            return f"{name}: {result}"
        return f"==> {name} <==\n{result}" if self.settings.format == "text" else result

    def _failure(self, name: str, source: Source | None, error: GlrboolError) -> Outcome:
        message = as_message(error, self.settings.configured)
        if isinstance(error, ParseError):
            if source is not None and not source.is_bytes and looks_like_utf16(source.text):
                message += (
                    "\nThis looks like UTF-16 without a byte-order mark: try --encoding utf-16-le."
                )
        elif self.several and name not in message:
            message = f"error: {name}: {error}"
        line = json.dumps({"file": name, "accepted": False, "error": _details(error)})
        return Outcome(status_of(error), line if self._as_json_lines else None, message)


def _details(error: GlrboolError) -> dict[str, object]:
    if not isinstance(error, ParseError):
        return {"message": str(error)}
    return {key: getattr(error, key) for key in ("message", "offset", "line", "column", "expected")}


_job: Job  # set only in a worker process


def _start_worker(job: Job) -> None:
    global _job
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent handles Ctrl-C and ends the workers
    _job = job


def _work(name: str) -> Outcome:
    return _job(name)


def _outcomes(job: Job, names: tuple[str, ...], jobs: int) -> Generator[Outcome, None, None]:
    if jobs == 1 or not job.several or STANDARD_INPUT in names:
        yield from map(job, names)
        return
    from concurrent.futures.process import BrokenProcessPool, ProcessPoolExecutor
    from multiprocessing import active_children

    pool = ProcessPoolExecutor(min(jobs, len(names)), initializer=_start_worker, initargs=(job,))
    try:
        yield from pool.map(_work, names, chunksize=max(1, min(16, len(names) // (8 * jobs))))
    except BrokenProcessPool:
        raise GlrboolError(
            "a worker was killed, perhaps for lack of memory; try fewer --jobs"
        ) from None
    finally:
        for worker in active_children():
            worker.terminate()
        pool.shutdown(cancel_futures=True)


@click.command("parse", short_help="Parse input, and print its tree.")
@click.argument("grammar")
@click.argument("files", metavar="[FILE]...", nargs=-1)
@flags(*INPUT, "format")
@click.option("--count", is_flag=True, help="Print only the number of trees.")
@click.option("--forest", is_flag=True, help="Print the first few trees, not just one.")
@click.option("--recover", is_flag=True, help="Report every error, and an edit that repairs it.")
@click.option("-q", "--quiet", is_flag=True, help="Print errors only.")
@click.option(
    "-j",
    "--jobs",
    type=click.IntRange(min=1),
    default=1,
    metavar="N",
    help="How many files to parse at once.",
)
@flags(*ENGINE, *GRAMMAR)
def command(
    grammar: str,
    files: tuple[str, ...],
    count: bool,
    forest: bool,
    recover: bool,
    quiet: bool,
    jobs: int,
    **given: Any,
) -> int:
    """Parse each FILE, or standard input, and print its tree."""
    settings = Settings.of(given)
    names = input_names(settings, files)
    parser = settings.parser(settings.grammar(grammar))
    wanted = "count" if count else "nothing" if quiet else "forest" if forest else "tree"
    job = Job(settings, parser, Inputs(settings, parser.grammar), wanted, len(names) > 1, recover)
    statuses: list[int] = []
    with progress(job.several) as advance, closing(_outcomes(job, names, jobs)) as outcomes:
        for status, result, message in outcomes:
            statuses.append(status)
            advance("parsing", len(statuses), len(names))
            if result is not None:
                show(result)
            if message:
                tell(message + "\n" * job.several)
    if job.several and (any(statuses) or not quiet):
        words = ["accepted", "rejected", "failed", "over a limit"]
        tally = [
            f"{statuses.count(s)} {word}" for s, word in enumerate(words) if s < 2 or s in statuses
        ]
        tell(f"{len(names)} files: {', '.join(tally)}")
    return max(statuses)
