"""Bytes and cells of the files that nutsfor-py reads and writes. Internal: the public API is `nutsfor_py`."""
