"""Critical loads and critical deposition levels, after Klap et al. (2000), Alterra report 134."""
