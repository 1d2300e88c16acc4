"""All that the dashboard assumes of Streamlit and Plotly beyond their documentation.

Each piece gives its reason, and names the test that fails when an upgrade breaks it.
"""
