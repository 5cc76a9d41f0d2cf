"""The script that Streamlit runs."""

from planner.ui.shell import main

if __name__ == "__main__":
    main()
