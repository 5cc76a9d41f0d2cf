"""What curve does the picture of a pump's passport show?"""
