"""The model: one compiled module per process. `month.py` shows their order, and docs/model.md their equations.

Amounts are µmol/m², dry weights g/m², water mm (L/m²) and concentrations µmol/L, unless a name says otherwise.
"""
