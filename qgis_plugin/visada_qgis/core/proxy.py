"""QGIS's proxy, as the variables by which pip and the engine learn of one."""

from __future__ import annotations

import os
from urllib.parse import quote, urlsplit

from qgis.core import QgsNetworkAccessManager, QgsSettings

_LOOPBACK = ("localhost", "127.0.0.1")


def proxy_variables() -> dict[str, str]:
    """None if QGIS has no HTTP proxy of its own, or if the environment names one already."""
    settings = QgsSettings()
    kind, host, port, user, password, authentication = (
        str(settings.value(f"proxy/{key}") or "")
        for key in ("proxyType", "proxyHost", "proxyPort", "proxyUser", "proxyPassword", "authcfg")
    )
    given = {name.lower(): value for name, value in os.environ.items()}
    is_on = settings.value("proxy/proxyEnabled", False, bool) and kind.startswith("Http") and host
    if not is_on or given.get("https_proxy"):
        return {}
    if authentication:  # QGIS has unlocked it for its own requests
        proxy = QgsNetworkAccessManager.instance().fallbackProxy()
        user, password = proxy.user(), proxy.password()
    login = f"{quote(user, safe='')}:{quote(password, safe='')}@" if user else ""
    url = f"http://{login}{host.rpartition('://')[2].strip('/')}" + f":{port}" * bool(port)
    excluded = settings.value("proxy/noProxyUrls") or []
    urls = [excluded] if isinstance(excluded, str) else excluded
    hosts = [*_LOOPBACK, *(urlsplit(each).hostname or each for each in urls if each)]
    # A star counts only if it stands alone.
    direct = "*" if given.get("no_proxy") == "*" else ",".join(filter(None, [given.get("no_proxy"), *hosts]))
    return {"http_proxy": url, "https_proxy": url, "no_proxy": direct}
