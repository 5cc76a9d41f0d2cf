"""One folder for each question: its calculation, its document and its charts."""
