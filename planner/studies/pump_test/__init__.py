"""What curve does a pump really have?"""
