"""What would the station's model have lifted, drawn and cost over a log, and what would the best schedule have cost?

`result.replay_log` reads the log as the audit does, and sets the audit's `prediction` beside the meters. `pricing`
finds the log's own prices, and `interval` the range of a prediction.

`best.best_schedule` schedules the same water with hindsight, over the log's longest unbroken `stretch`. `water` finds
that water, and `rules` where the log itself breaks the rules that the schedule keeps.

`document` lays both out, with its `charts`.
"""

from planner.studies.replay.result import LogReplay, replay_log

__all__ = ["LogReplay", "replay_log"]
