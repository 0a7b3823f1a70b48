"""Plotly figures, as plain data that the browser draws."""
