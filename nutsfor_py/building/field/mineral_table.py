"""The common silicates, with PROFILE's kinetic constants as the original NutsFor's mineral table has them."""

from typing import NamedTuple

SOURCE = "PROFILE (Sverdrup and Warfvinge, 1993), as in the original NutsFor's mineral table"


class Mineral(NamedTuple):
    formula: tuple[float, ...]  # Ca, Mg, K, Na, Al, Si, PO4
    pk: tuple[float, ...]  # with H, water, CO2 and organic acid
    activation: tuple[float, ...]
    orders: tuple[float, ...]  # in the order of ORDERS
    limits: tuple[float, ...]  # in the order of LIMITS
    aliases: tuple[str, ...] = ()


ORDERS = ("order_h", "al_brake_h", "bc_brake_h", "al_brake_water", "bc_brake_water", "order_co2", "order_organic")
LIMITS = ("al_limit", "organic_limit", "bc_limit")
_MICA = (4500, 3800, 1700, 2000)
_CHAIN = (4300, 3800, 1700, 2000)

# fmt: off
MINERALS = {
    "K-feldspar": Mineral((0, 0, 1, 0, 1, 3, 0), (14.7, 17.2, 16.8, 15), (3500, 2000, 1700, 1200),
                          (0.5, 0.4, 0.15, 0.14, 0.15, 0.6, 1), (5e-7, 5e-6, 3e-4), ("orthoclase", "microcline")),
    "Plagioclase": Mineral((0.25, 0, 0, 0.75, 1.25, 2.75, 0), (14.6, 16.8, 15.9, 14.7), (4200, 2500, 1700, 1200),
                           (0.5, 0.4, 0.2, 0.14, 0.15, 0.6, 1), (5e-7, 5e-6, 2e-4), ("oligoclase",)),
    "Albite": Mineral((0, 0, 0, 1, 1, 3, 0), (14.6, 16.8, 15.9, 14.7), (4200, 2500, 1700, 1200),
                      (0.5, 0.4, 0.2, 0.14, 0.15, 0.6, 1), (5e-7, 5e-6, 2e-4)),
    "Hornblende": Mineral((2, 3, 0, 0.5, 2, 7, 0), (13.3, 16.3, 15.9, 14.4), _CHAIN,
                          (0.7, 0.4, 0.3, 0.3, 0.3, 0.6, 1), (5e-6, 5e-6, 2e-4), ("amphibole",)),
    "Pyroxene": Mineral((0.9, 0.9, 0, 0, 0.1, 1.9, 0), (12.3, 17.5, 15.8, 14.4), (2700, 3800, 1700, 2000),
                        (0.7, 0.2, 0.3, 0.1, 0.3, 0.6, 1), (5e-4, 5e-6, 2e-4), ("augite", "clinopyroxene")),
    "Epidote": Mineral((2, 0, 0, 0, 2.4, 3, 0), (14, 17.2, 16.2, 14.4), (4350, 3800, 1700, 2000),
                       (0.5, 0.3, 0.2, 0.2, 0.2, 0.6, 1), (5e-5, 5e-6, 2e-4)),
    "Biotite": Mineral((0, 1.5, 1, 0, 1, 3, 0), (14.8, 16.7, 15.8, 14.8), _MICA,
                       (0.6, 0.3, 0.2, 0.2, 0.2, 0.5, 1), (1e-5, 5e-4, 5e-4)),
    "Muscovite": Mineral((0, 0, 1, 0, 3, 3, 0), (15.2, 17.5, 16.5, 15.3), _MICA,
                         (0.5, 0.4, 0.1, 0.2, 0.1, 0.5, 1), (4e-6, 5e-6, 5e-4), ("mica",)),
    "Illite": Mineral((0, 0.2, 0.65, 0, 2.1, 3.3, 0), (15.2, 17.5, 16.5, 15.3), _MICA,
                      (0.5, 0.4, 0.1, 0.2, 0.1, 0.5, 1), (4e-6, 5e-6, 5e-4)),
    "Chlorite": Mineral((0, 3, 0, 0, 3, 3, 0), (14.8, 17, 16.2, 15), _MICA,
                        (0.7, 0.2, 0.2, 0.1, 0.1, 0.5, 1), (5e-5, 5e-6, 2e-4)),
    "Vermiculite": Mineral((0.2, 1, 0, 0, 1.6, 3, 0), (14.8, 17.2, 16.2, 15.2), _CHAIN,
                           (0.6, 0.4, 0.2, 0.1, 0.1, 0.5, 1), (4e-6, 5e-6, 5e-4)),
    "Apatite": Mineral((5, 0, 0, 0, 0, 0, 3), (12.8, 15.8, 15.8, 19.5), (3500, 4000, 1700, 2200),
                       (0.7, 0, 0.4, 0, 0.2, 0.6, 1), (1e-4, 5e-6, 3e-4)),
}
# fmt: on

# % of the fine earth by mass, assumed where none was measured. The rest is quartz, oxides and kaolinite.
_ORDER = ("K-feldspar", "Plagioclase", "Hornblende", "Biotite", "Muscovite", "Chlorite", "Apatite")
ASSEMBLAGES = {
    parent: dict(zip(_ORDER, shares, strict=True))
    for parent, shares in {
        "acidic": (10, 8, 0.5, 0.5, 8, 1, 0.1),
        "intermediate": (12, 15, 2, 2, 10, 3, 0.2),
        "basic": (3, 30, 10, 3, 3, 6, 0.4),
        "calcareous": (5, 4, 0.3, 0.5, 12, 2, 0.2),
    }.items()
}
