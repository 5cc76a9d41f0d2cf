"""Where do these units work, at this lift?"""
