"""HTTP with the system's own certificates and proxies. Some Pythons come with no root certificates."""

import os
import re
import ssl
import urllib.request
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import lru_cache
from urllib.parse import unquote, urljoin

import truststore
import urllib3

_MAX_REDIRECTS = 10


@contextmanager
def get(url: str, headers: Mapping[str, str], timeout: float) -> Iterator[urllib3.BaseHTTPResponse]:
    """One attempt. Redirects are followed here, since each host may have another proxy."""
    for _ in range(_MAX_REDIRECTS):
        pools = _pools(_proxy_for(url), os.environ.get("SSL_CERT_FILE"), os.getpid())
        sent = {"User-Agent": "visada", **urllib3.make_headers(basic_auth=_login(url)), **headers}
        response = pools.request(
            "GET", url, headers=sent, timeout=timeout, retries=False, redirect=False, preload_content=False
        )
        try:
            if not (location := response.get_redirect_location()):
                yield response
                return
        finally:
            response.close()  # a connection whose answer was read to the end is back in its pool by now
            response.release_conn()
        url = urljoin(url, location)
    raise ValueError("it redirects without end")


def reason_of(error: BaseException) -> str:
    """A failure in a few words, without the addresses of urllib3's objects."""
    while cause := error.__cause__ or next((arg for arg in error.args if isinstance(arg, Exception)), None):
        error = cause
    text = getattr(error, "strerror", None) or str(error)
    return re.sub(r"^IncompleteRead.*", "it broke off", text)


def _proxy_for(url: str) -> str | None:
    parts = urllib3.util.parse_url(url)
    proxy = urllib.request.getproxies().get(parts.scheme or "")
    if not proxy or urllib.request.proxy_bypass(parts.netloc or ""):
        return None
    return proxy if "://" in proxy else f"http://{proxy}"


def _login(url: str) -> str | None:
    return unquote(urllib3.util.parse_url(url).auth or "") or None


@lru_cache(maxsize=4)
def _pools(proxy: str | None, certificates: str | None, process: int) -> urllib3.PoolManager:
    """Connections are kept between requests. A forked `process` must not share them."""
    context = truststore.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    if certificates and os.path.isfile(certificates):  # noqa: PTH113
        context.load_verify_locations(certificates)
    if proxy is None:
        return urllib3.PoolManager(ssl_context=context)
    login = urllib3.make_headers(proxy_basic_auth=_login(proxy))
    return urllib3.ProxyManager(proxy, proxy_headers=login, ssl_context=context, proxy_ssl_context=context)
