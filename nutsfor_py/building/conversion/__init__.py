"""From a ReSAM or NuCSAM parameter set to a NutsFor site, with an account of every value."""
