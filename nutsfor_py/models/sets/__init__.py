"""Parameter sets of ReSAM, NuCSAM and SMART, in the symbols and units of Kros et al. (1996)."""
