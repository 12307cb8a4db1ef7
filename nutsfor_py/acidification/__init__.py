"""Soil acidification: ReSAM, SMART, critical loads and climatic stress."""
