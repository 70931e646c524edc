"""What is radiated, and what the receiver makes of it."""

import math
from dataclasses import dataclass

from visada.errors import InputError
from visada.radio.decibels import DIPOLE_DBI

#: The ways to state a transmitter's power, of which one may be given.
POWERS = ("power_dbm", "erp_dbm", "eirp_dbm")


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
    target_losses_db: float = 0.0
    return_power_dbm: float | None = None
    return_sensitivity_dbm: float | None = None

    def __post_init__(self) -> None:
        given = [name.removesuffix("_dbm") for name in POWERS if getattr(self, name) is not None]
        if len(given) > 1:
            raise InputError(f"--{given[0]} and --{given[1]} are both given: keep one")
        if self.gain_dbi is not None and self.power_dbm is None:
            fix = f"--{given[0]} already includes it; leave it out" if given else "give --power too"
            raise InputError(f"the gain is {self.gain_dbi:g} dBi: {fix}")
        if self.has_way_back and self.power_dbm is None:
            fix = f"give --power and --gain in place of --{given[0]}" if given else "give --power"
            raise InputError(f"the way back needs the site's own power and its antenna's gain: {fix}")

    @property
    def radiated_dbm(self) -> float | None:
        """The EIRP at the peak of the pattern; None if no power was given."""
        if self.power_dbm is not None:
            return self.power_dbm + (self.gain_dbi or 0.0) - self.losses_db
        return self.eirp_dbm if self.erp_dbm is None else self.erp_dbm + DIPOLE_DBI

    @property
    def receiving_db(self) -> float:
        """What the receiver gets above an isotropic antenna."""
        return self.target_gain_dbi - self.receiving_losses_db

    @property
    def receiving_losses_db(self) -> float:
        """Those that count at the target."""
        return self.target_losses_db + (self.losses_db if self.power_dbm is None else 0.0)

    @property
    def has_way_back(self) -> bool:
        """Whether the target answers. What is not given of the way back is as on the way out."""
        return (self.return_power_dbm, self.return_sensitivity_dbm) != (None, None)

    @property
    def return_over_received_db(self) -> float:
        """How much more the site receives than the target. All but the power is shared by both ways."""
        if not self.has_way_back or self.power_dbm is None:
            return math.nan
        return 0.0 if self.return_power_dbm is None else self.return_power_dbm - self.power_dbm

    @property
    def site_sensitivity_dbm(self) -> float:
        """What the site's receiver needs; NaN if that is unknown."""
        known = (self.return_sensitivity_dbm, self.sensitivity_dbm, math.nan)
        return next(each for each in known if each is not None)
