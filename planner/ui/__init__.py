"""Streamlit pages: widgets and layout, no arithmetic."""
