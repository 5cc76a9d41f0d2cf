"""The script that Streamlit runs."""

from planner.ui.shell import main

main()
