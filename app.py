"""For `streamlit run app.py`. `python run.py` also installs what the app needs."""

from planner.ui.shell import main

if __name__ == "__main__":
    main()
