"""The hourly search: a problem as arrays goes in, and a schedule with its lower bound comes out.

A relaxed dynamic programme gives the bound, and guides a beam search. "Method" in docs/schedule.md has the recursion.
"""

from planner.operation.hourly.search.rounds import FINE_GAP, USUAL_GAP, SearchResult, find_schedule

__all__ = ["FINE_GAP", "USUAL_GAP", "SearchResult", "find_schedule"]
