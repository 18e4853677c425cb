"""HTTP requests with timeouts and retries."""

import time
from collections.abc import Callable, Mapping
from typing import Any, TypeVar

import requests

from zonefit import __version__
from zonefit.errors import ServiceError

T = TypeVar("T")

_CONNECT_S = 3.1
_FIRST_WAIT_S = 0.25
_WORTH_RETRYING = {408, 429, 500, 502, 503, 504}


class BadAnswer(Exception):
    """A server's answer is broken in a way that another try may mend."""


def new_session() -> requests.Session:
    session = requests.Session()
    session.headers.update({"User-Agent": f"zonefit/{__version__}", "Accept-Encoding": "identity"})
    return session


def request(session: requests.Session, method: str, url: str, *, timeout_s: float, **options: Any) -> requests.Response:
    """One try."""
    response = session.request(method, url, timeout=(min(_CONNECT_S, timeout_s), timeout_s), **options)
    if response.status_code in _WORTH_RETRYING:
        response.close()
        raise BadAnswer(f"the server answered {response.status_code} {response.reason}")
    return response


def with_retries(url: str, attempt: Callable[[], T], retries: int) -> T:
    """Call ``attempt`` until it works, waiting twice as long after each failure."""
    for number in range(retries + 1):
        if number:
            time.sleep(_FIRST_WAIT_S * 2 ** min(number - 1, 7))
        try:
            return attempt()
        except (BadAnswer, requests.RequestException) as error:
            cause = _cause(error)
    raise ServiceError(f"{url}: {cause} ({retries + 1} {'tries' if retries else 'try'}).")


def get(
    url: str, params: Mapping[str, Any] | None = None, *, timeout_s: float = 30, retries: int = 3
) -> requests.Response:
    """A small document. Raises ServiceError unless the server answers 200."""
    with new_session() as session:
        response = with_retries(url, lambda: request(session, "GET", url, params=params, timeout_s=timeout_s), retries)
    if response.status_code != 200:
        raise ServiceError(f"{url}: the server answered {response.status_code} {response.reason}. Check the address.")
    return response


def _cause(error: Exception) -> str:
    if isinstance(error, requests.Timeout) or "timed out" in str(error):
        return "the server did not answer in time"
    if isinstance(error, requests.exceptions.ChunkedEncodingError):
        return "the file was cut short"
    if isinstance(error, requests.exceptions.SSLError):
        return "the server's certificate was refused"
    return "no connection could be made" if isinstance(error, requests.ConnectionError) else str(error)
