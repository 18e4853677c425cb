"""Keeping a local copy of NOAA's zips in step with the server."""

import uuid
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict, dataclass
from pathlib import Path
from threading import Event

import requests
from filelock import FileLock

from zonefit.errors import InputError, ServiceError
from zonefit.files import fingerprint, read_json, replacing, sha256_of, write_json
from zonefit.network import BadAnswer, new_session, request, with_retries

MOST_CONNECTIONS = 4
MOST_ZIP_BYTES = 500_000_000
UNPUBLISHED = "unpublished"
WAYS_OUT = (
    "Check the network and grids.url. To work without them, set grids.folder to a folder of grids, "
    "or try the sample: `zonefit init sample`, then `zonefit run`."
)
_ASKING_TIMEOUT_S = 4.0


@dataclass(frozen=True)
class Copy:
    """What the cache knows of one file: the server's validators for it, and the hash of its zip."""

    version: str
    sha256: str = ""


class Mirror:
    """The zips of one server, named like ``tx/tx2yr05ma``. A zip's name holds its hash, so none is overwritten."""

    def __init__(self, url: str, cache: Path, *, timeout_s: float, retries: int) -> None:
        self.base = url.rstrip("/")
        self.folder = cache / "zips" / fingerprint(self.base)[:12]
        # One lock for the cache keeps the runs that share it within MOST_CONNECTIONS together.
        self._lock = FileLock(cache / "download.lock")
        self._timeout_s, self._retries, self._session = timeout_s, retries, new_session()

    def url(self, name: str) -> str:
        return f"{self.base}/{name}.zip"

    def path(self, name: str, copy: Copy) -> Path:
        return self.folder / f"{name}-{copy.sha256[:12]}.zip"

    def known(self, name: str) -> Copy | None:
        try:
            return Copy(**read_json(self.folder / f"{name}.json"))
        except (OSError, ValueError, TypeError):
            return None

    def versions(self, names: Sequence[str], *, dry_run: bool = False) -> tuple[dict[str, str], list[str]]:
        """Each file's version on the server, or the cached one where the server cannot say; and notices of that.

        A server that is down is an error if the cache lacks a file, but for a dry run.
        """
        answers, failures, is_down = self._ask(names)
        versions, withdrawn = {}, []
        for name, answer in zip(names, answers, strict=True):
            copy = self.known(name)
            cached = copy is not None and self.path(name, copy).is_file()
            if copy and cached and answer == UNPUBLISHED:
                withdrawn.append(self.url(name))
                answer = copy.version
            elif answer is None and copy and (cached or copy.version == UNPUBLISHED):
                answer = copy.version
            elif answer is None and is_down and not dry_run:
                raise ServiceError(f"{min(failures)} The cache does not hold {self.url(name)}. {WAYS_OUT}")
            elif answer == UNPUBLISHED and copy != Copy(UNPUBLISHED):
                write_json(self.folder / f"{name}.json", asdict(Copy(UNPUBLISHED)))
            versions[name] = answer or _unknown_version()
        notices = []
        if is_down:
            notices.append(f"Offline: {min(failures)} Any cached grids are used, unchecked for updates.")
        elif failures:
            notices.append(f"{min(failures)} {len(failures)} file(s) could not be checked for updates.")
        if withdrawn:
            notices.append(f"{len(withdrawn)} file(s) such as {withdrawn[0]} left the server. Using the cached copies.")
        return versions, notices

    def update(self, versions: dict[str, str], on_file: Callable[[], None]) -> tuple[dict[str, Copy], list[str]]:
        """Fetch what is missing, damaged or out of date. Returns every copy, and the names whose bytes changed."""

        def refresh(name: str) -> tuple[Copy, bool]:
            old = new = self.known(name)
            if not (new and new.version == versions[name] and self._is_whole(name, new)):
                new = Copy(versions[name], with_retries(self.url(name), lambda: self._fetch(name), self._retries))
                write_json(self.folder / f"{name}.json", asdict(new))
            on_file()
            return new, bool(old and old.sha256 and old.sha256 != new.sha256)

        with self._lock, self._session, ThreadPoolExecutor(MOST_CONNECTIONS) as pool:
            try:
                done = dict(zip(versions, pool.map(refresh, versions), strict=True))
            except ServiceError as error:
                raise ServiceError(f"{error} The files that arrived whole are kept. {WAYS_OUT}") from None
        return {name: copy for name, (copy, _) in done.items()}, [name for name, (_, new) in done.items() if new]

    def _ask(self, names: Sequence[str]) -> tuple[list[str | None], list[str], bool]:
        """The server's answers, what went wrong, and whether it is down, which a few files are enough to tell."""
        down, failures = Event(), []

        def ask(name: str) -> str | None:
            try:
                return None if down.is_set() else with_retries(self.url(name), lambda: self._version(name), 2)
            except ServiceError as error:
                failures.append(str(error))
                if len(failures) >= 4 * MOST_CONNECTIONS:
                    down.set()
                return None

        with self._session, ThreadPoolExecutor(MOST_CONNECTIONS) as pool:
            answers = list(pool.map(ask, names[:MOST_CONNECTIONS]))
            if names and not any(answers):
                down.set()
            answers += pool.map(ask, names[MOST_CONNECTIONS:])
        return answers, failures, down.is_set()

    def _is_whole(self, name: str, copy: Copy) -> bool:
        return self.path(name, copy).is_file() and sha256_of(self.path(name, copy)) == copy.sha256

    def _version(self, name: str) -> str:
        timeout_s = min(self._timeout_s, _ASKING_TIMEOUT_S)
        response = request(self._session, "HEAD", self.url(name), timeout_s=timeout_s, allow_redirects=True)
        if response.status_code in (403, 405, 501):
            response = request(self._session, "GET", self.url(name), timeout_s=timeout_s, stream=True)
            response.close()
        if response.status_code in (404, 410):
            return UNPUBLISHED
        _expect_a_file(response)
        validators = [response.headers.get(key, "") for key in ("ETag", "Last-Modified", "Content-Length")]
        return "|".join(validators) if any(validators[:2]) else _unknown_version()

    def _fetch(self, name: str) -> str:
        """Download and check one zip, and only then give it its name in the cache. Returns its sha256."""
        from zonefit.grids.reading import GridFile

        arriving = self.folder / f"{name}.part"
        try:
            with request(self._session, "GET", self.url(name), timeout_s=self._timeout_s, stream=True) as response:
                _expect_a_file(response)
                with replacing(arriving) as temporary, temporary.open("wb") as stream:
                    for chunk in response.iter_content(1 << 20):
                        if stream.write(chunk) and stream.tell() > MOST_ZIP_BYTES:
                            raise ServiceError(f"{self.url(name)} is over the limit of {MOST_ZIP_BYTES:,} bytes.")
            with arriving.open("rb") as stream:
                if stream.read(2) != b"PK":
                    raise BadAnswer("the server sent a web page or other text in place of the zip")
            GridFile(arriving, crs="EPSG:4269").lattice()
            sha256 = sha256_of(arriving)
            arriving.replace(self.path(name, Copy("", sha256)))
            return sha256
        except InputError as error:
            raise BadAnswer(str(error).replace(str(arriving), "what arrived").partition(". ")[0]) from None
        finally:
            arriving.unlink(missing_ok=True)


def _expect_a_file(response: requests.Response) -> None:
    if response.status_code != 200:
        raise BadAnswer(f"the server answered {response.status_code} {response.reason}")
    if response.headers.get("Content-Type", "").startswith("text/html"):
        raise BadAnswer("the server sent a web page in place of the zip")


def _unknown_version() -> str:
    """A version that matches no other, so that the file is fetched and compared by its hash."""
    return f"unknown-{uuid.uuid4().hex}"
