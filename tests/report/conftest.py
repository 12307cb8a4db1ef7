from tests.browsing import open_page  # noqa: F401
