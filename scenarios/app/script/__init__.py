"""What `shoptwin app` runs. Streamlit puts this folder on the path, so it holds little."""
