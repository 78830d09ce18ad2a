"""The Streamlit app: a thin layer over planning, the studies and the reports."""
