"""Find in pip's log why it failed. Its own last line seldom says."""

from __future__ import annotations

import re
from collections.abc import Sequence

from .errors import Failure

_PROXY = "Settings > Options > Network"
#: The first that matches is the cause. Without a network pip also says that it finds no package.
_CAUSES = {
    r"\[Errno 28\]|not enough space": "the disk is full. Free about 1 GB, and try again.",
    r"ProxyError|Proxy Authentication|Tunnel connection failed": (
        f"the proxy refused the connection, or cannot be reached. Check it under {_PROXY}."
    ),
    r"CERTIFICATE_VERIFY_FAILED|SSLCertVerificationError": (
        "the certificate of the package index is not trusted. If your network inspects traffic, set "
        "PIP_CERT to the file of its certificate under Settings > Options > System."
    ),
    r"connection broken by|NewConnectionError|TimeoutError|Network is unreachable": (
        "the package index cannot be reached. Check the internet connection, or if you are behind a "
        f"proxy, enter it under {_PROXY}."
    ),
}
_NO_WHEEL = re.compile(r"No matching distribution found for (\S+)|ResolutionImpossible")


class NoWheels(Failure):
    """A library has no build for this Python. The message names it."""


def explain(step: str, lines: Sequence[str]) -> Failure:
    """The failure of a step of the set-up that printed `lines`."""
    log = "\n".join(lines)
    for pattern, cause in _CAUSES.items():
        if re.search(pattern, log):
            return Failure(f"{step} failed: {cause}", log)
    if lacking := _NO_WHEEL.search(log):
        return NoWheels(lacking[1] or "versions that fit together", log)
    errors = [line.strip() for line in lines if line.strip().lower().startswith("error")]
    telling = [line for line in errors if "subprocess-exited-with-error" not in line]
    return Failure(f"{step} failed: {(telling or lines or ['no output'])[-1].strip()}", log)
