"""The app: `streamlit run app.py`. Its pages are in scenarios/app."""

from scenarios.app.main import main

main()
