"""What a soil can bear: critical loads, SMART on plots, and climatic stress."""
