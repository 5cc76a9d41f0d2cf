"""Which of a district's stations waste most, and where would money save most?"""
