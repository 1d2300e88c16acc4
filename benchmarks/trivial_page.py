"""The yardstick for latency.py: one input, one line of text and one chart."""

import plotly.graph_objects as go
import streamlit as st

shape = st.sidebar.number_input("Shape β", value=2.0, format="%.8g")
st.markdown(f"The shape is {shape}.")
st.plotly_chart(go.Figure(go.Scatter(x=[0, 1, 2], y=[0, shape, 3])), key="objective")
