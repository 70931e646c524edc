#!/usr/bin/env bash
# Run the plugin's tests in the QGIS of Debian 13 (3.40), from an older Debian. Arguments go to pytest.
# QGIS lives in a chroot of about 3 GB, which is built in $QGIS_ROOT if it is not there.
set -euo pipefail
project=$(cd "$(dirname "$0")/../.." && pwd)
root=${QGIS_ROOT:-${XDG_CACHE_HOME:-$HOME/.cache}/visada-qgis}
packages=(qgis python3-qgis qgis-providers python3-venv xvfb xauth fonts-dejavu-core)

fail() { echo "$1" >&2; exit 1; }
inside() { chroot "$root" env -C /visada HOME=/root TMPDIR=/tmp LC_ALL=C.UTF-8 PATH=/usr/sbin:/usr/bin "$@"; }
share() { mkdir -p "$root$2" && mount --rbind "$1" "$root$2"; }

[ "$(id -u)" = 0 ] || fail "A chroot needs root: run this with sudo -E."
# In a namespace of its own, the mounts end with the command.
[ -n "${VISADA_UNSHARED:-}" ] || VISADA_UNSHARED=1 exec unshare -m "$0" "$@"

if [ ! -x "$root/usr/bin/apt-get" ] || [ -d "$root/debootstrap" ]; then
    [ -d "$root/debootstrap" ] || [ -z "$(ls -A "$root" 2>/dev/null)" ] || fail "$root is not empty: set QGIS_ROOT."
    command -v debootstrap >/dev/null || fail "Install debootstrap first."
    codename=$(. /etc/os-release && echo "$VERSION_CODENAME")
    mirror=${DEBIAN_MIRROR:-$(apt-get indextargets --format '$(REPO_URI)' "Codename: $codename" | sed -n 1p)}
    debootstrap --variant=minbase --include=ca-certificates trixie "$root" ${mirror:+"$mirror"}
fi
root=$(realpath "$root")
[ "$root" != / ] && grep -qs trixie "$root/etc/os-release" || fail "$root is no chroot of Debian 13: set QGIS_ROOT."

# The chroot reaches the package indexes as this machine does, and starts no service.
for file in /etc/hosts /etc/resolv.conf /etc/pip.conf /etc/ssl/certs/ca-certificates.crt; do
    [ ! -f "$file" ] || install -D -m 644 "$file" "$root$file"
done
printf '#!/bin/sh\nexit 101\n' | install -m 755 /dev/stdin "$root/usr/sbin/policy-rc.d"
share /proc /proc
share /dev /dev
share "$project" /visada
reference=${VISADA_REFERENCE_DATA:-$project/../shared/data}
[ -d "$reference" ] || fail "There is no reference data in $reference: set VISADA_REFERENCE_DATA."
share "$reference" /reference
export VISADA_REFERENCE_DATA=/reference
if [ -n "${VISADA_SCREENSHOTS:-}" ]; then
    share "$VISADA_SCREENSHOTS" /screenshots
    export VISADA_SCREENSHOTS=/screenshots
fi

if [ "$(inside dpkg-query -W -f '${Status}\n' "${packages[@]}" 2>/dev/null | grep -c 'ok installed')" != ${#packages[@]} ]; then
    inside apt-get update -qq
    inside DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${packages[@]}"
fi
if ! cmp -s "$project/pyproject.toml" "$root/venv/pyproject.toml"; then
    inside python3 -m venv /venv
    inside /venv/bin/pip install --quiet --no-compile --editable . pytest pytest-xdist hypothesis
    cp "$project/pyproject.toml" "$root/venv"
fi
inside VISADA_REQUIRE_ALL=1 /venv/bin/pytest -p no:cacheprovider tests/qgis_plugin/test_in_qgis.py "$@"
