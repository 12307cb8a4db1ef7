"""Temperature and drought stress indices, after Klap et al. (2000), Alterra report 134."""
