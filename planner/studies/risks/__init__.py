"""How much has the station in hand?"""
