"""What is radiated, and what the receiver makes of it."""

from dataclasses import dataclass
from typing import Any

from visada import checks
from visada.errors import InputError
from visada.radio.decibels import DIPOLE_DBI

#: The ways to state a transmitter's power, of which one may be given.
POWERS = ("power_dbm", "erp_dbm", "eirp_dbm")
_RANGES = {
    **dict.fromkeys(POWERS, (-100, 130, "dBm")),
    "gain_dbi": (-60, 80, "dBi"),
    "target_gain_dbi": (-60, 80, "dBi"),
    "losses_db": (0, 200, "dB (a loss is positive)"),
    "sensitivity_dbm": (-200, 30, "dBm"),
}


@dataclass(frozen=True)
class Budget:
    """The two ends of a link, as given. `losses_db` lower the EIRP unless that was given itself."""

    power_dbm: float | None = None
    erp_dbm: float | None = None
    eirp_dbm: float | None = None
    gain_dbi: float | None = None
    target_gain_dbi: float = 0.0
    losses_db: float = 0.0
    sensitivity_dbm: float | None = None

    def __post_init__(self) -> None:
        for name, (low, high, unit) in _RANGES.items():
            if (value := getattr(self, name)) is not None:
                object.__setattr__(self, name, checks.number(name.rpartition("_")[0], value, low, high, unit))
        given = [name.removesuffix("_dbm") for name in POWERS if getattr(self, name) is not None]
        if len(given) > 1:
            raise InputError(f"--{given[0]} and --{given[1]} are both given: keep one")
        if self.gain_dbi is not None and self.power_dbm is None:
            fix = f"--{given[0]} already includes it; leave it out" if given else "give --power too"
            raise InputError(f"the gain is {self.gain_dbi:g} dBi: {fix}")

    @property
    def radiated_dbm(self) -> float | None:
        """The EIRP at the peak of the pattern; None if no power was given."""
        if self.power_dbm is not None:
            return self.power_dbm + (self.gain_dbi or 0.0) - self.losses_db
        return self.eirp_dbm if self.erp_dbm is None else self.erp_dbm + DIPOLE_DBI

    @property
    def receiving_db(self) -> float:
        """What the receiver gets above an isotropic antenna."""
        return self.target_gain_dbi - (self.losses_db if self.power_dbm is None else 0.0)


def budget_from(options: dict[str, Any], antenna_gain_dbi: float | None) -> Budget:
    """The budget in `options`. An antenna file's gain stands in for a missing one."""
    if antenna_gain_dbi is not None and "power_dbm" in options:
        options = {"gain_dbi": antenna_gain_dbi, **options}
    return Budget(**{name: options[name] for name in _RANGES if name in options})
