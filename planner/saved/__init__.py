"""The user's work on disk: a folder of station files, saved at every change, with their earlier versions."""
