"""HTTP requests with timeouts and retries."""

from collections.abc import Callable, Mapping
from typing import Any, TypeVar

import requests
from requests.adapters import HTTPAdapter
from urllib3 import Retry
from urllib3.exceptions import MaxRetryError

from zonefit import __version__
from zonefit.errors import ServiceError

T = TypeVar("T")

# A server that asks us to slow down has not failed, so these waits use up none of the caller's retries.
_PATIENCE = Retry(
    total=10,
    connect=0,
    read=False,
    other=0,
    status_forcelist=[429],
    backoff_factor=0.5,
    backoff_max=30,
    retry_after_max=300,
    raise_on_status=False,
)


class BadAnswer(Exception):
    """A server's answer is broken in a way that another try may mend."""


def new_session() -> requests.Session:
    session = requests.Session()
    session.headers.update({"User-Agent": f"zonefit/{__version__}", "Accept-Encoding": "identity"})
    for scheme in ("http://", "https://"):
        session.mount(scheme, HTTPAdapter(max_retries=_PATIENCE))
    return session


def checked(response: requests.Response) -> requests.Response:
    if response.status_code != 200:
        raise BadAnswer(f"the server answered {response.status_code} {response.reason}")
    return response


def with_retries(url: str, attempt: Callable[[], T], retries: int) -> T:
    """Call ``attempt`` until it works. urllib3 alone would not retry a body that arrives cut short or wrong."""
    retry = Retry(retries, backoff_factor=0.25, backoff_max=30)
    while True:
        try:
            return attempt()
        except (BadAnswer, requests.RequestException) as error:
            try:
                retry = retry.increment(error=error)
            except MaxRetryError:
                raise ServiceError(f"{url}: {_cause(error)} ({retries + 1} {'tries' if retries else 'try'}).") from None
        retry.sleep()


def get(
    url: str, params: Mapping[str, Any] | None = None, *, timeout_s: float = 30, retries: int = 3
) -> requests.Response:
    """A small document. Raises ServiceError unless the server answers 200."""

    def attempt() -> requests.Response:
        response = session.get(url, params=params, timeout=timeout_s)
        if 400 <= response.status_code < 500 and response.status_code not in (408, 429):
            raise ServiceError(
                f"{url}: the server answered {response.status_code} {response.reason}. Check the address."
            )
        return checked(response)

    with new_session() as session:
        return with_retries(url, attempt, retries)


def _cause(error: Exception) -> str:
    if isinstance(error, requests.Timeout) or "timed out" in str(error):
        return "the server did not answer in time"
    if isinstance(error, requests.exceptions.ChunkedEncodingError):
        return "the file was cut short"
    if isinstance(error, requests.exceptions.SSLError):
        return "the server's certificate was refused"
    return "no connection could be made" if isinstance(error, requests.ConnectionError) else str(error)
