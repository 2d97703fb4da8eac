"""Reads trees, and the number of trees, from the chart that a parse has filled."""
