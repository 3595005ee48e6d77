"""The benchmark and the demo: rqtree beside GiST and SP-GiST on real data."""
