"""Harvest and thinning."""

from nutsfor_py.compiled import compiled
from nutsfor_py.engine.records import REVISED, Record
from nutsfor_py.engine.species import COARSE, ELEMENTS, FOLIAGE, PARTS, RESIDUE


@compiled
def cut_stand(stand: Record, harvest: Record, pools: Record, flux: Record) -> None:
    """Cut a share of every part. What is not exported becomes debris: foliage as coarse litter, the rest as residue."""
    if harvest.cut == 0:
        return
    for part in range(PARTS):
        for e in range(ELEMENTS):
            standing = pools.mass[part] * pools.concentration[part, e]
            flux.exported[e] += standing * harvest.exported[part]
            pools.debris[COARSE if part == FOLIAGE else RESIDUE, e] += standing * (harvest.cut - harvest.exported[part])
        pools.mass[part] *= 1 - harvest.cut
    pools.uncut_share *= 1 - harvest.cut
    if stand.rules == REVISED:  # in both builds, the trees that are left inherit the whole reserve
        for e in range(ELEMENTS):
            pools.debris[RESIDUE, e] += pools.reserve[e] * harvest.cut
            pools.reserve[e] *= 1 - harvest.cut
