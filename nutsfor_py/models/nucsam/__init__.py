"""NuCSAM: the core that it shares with ReSAM, by day, on Richards flow, with soil heat and Al speciation."""
