"""Named changes to a site, side by side."""
