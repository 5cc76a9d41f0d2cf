"""What do the pipes lose?"""
