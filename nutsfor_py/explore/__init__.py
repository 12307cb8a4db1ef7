"""The live page: change a value of a site, and see its run follow."""
