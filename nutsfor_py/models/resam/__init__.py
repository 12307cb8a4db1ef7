"""ReSAM, the Regional Soil Acidification Model of Kros et al. (1996), under annual or daily hydrology."""
