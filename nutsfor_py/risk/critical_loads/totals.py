"""The exceedances of all plots together: how many, on what area, and the average accumulated exceedance."""

import numpy as np
import pandas as pd

LOADS = {  # by the column of its exceedance
    "exceedance_standard": "Acidity, ExN + ExS",
    "exceedance_CLnutN": "Nutrient N, CLnutN",
    "exceedance_acidity": "Acidity, S* + N",
    "exceedance_n": "N, trees",
    "exceedance_n_vegetation": "N, vegetation",
}


def totals(table: pd.DataFrame) -> pd.DataFrame:
    """A row for each load, over the plots that have its exceedance. Those with no area count only as plots."""
    rows = []
    for column in LOADS:
        exceedance, area = table[column].to_numpy(), table["area"].to_numpy()
        weighed = ~np.isnan(exceedance + area)
        whole = area[weighed].sum() if weighed.any() else np.nan
        exceeded = area[weighed & (exceedance > 0)].sum() if weighed.any() else np.nan
        divisor = whole or np.nan
        rows.append(
            {
                "plots": int((~np.isnan(exceedance)).sum()),
                "plots_exceeded": int((exceedance > 0).sum()),
                "area": whole,
                "area_exceeded": exceeded,
                "area_exceeded_percent": 100.0 * exceeded / divisor,
                "average_accumulated_exceedance": (area * exceedance)[weighed].sum() / divisor,
            }
        )
    return pd.DataFrame(rows, index=pd.Index(list(LOADS), name="exceedance"))
