"""The `nutsfor` command. Internal: the public API is `nutsfor_py`."""
