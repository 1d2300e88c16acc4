"""Plotly figures. They are plain dictionaries, since Plotly's own objects are slow to build."""
