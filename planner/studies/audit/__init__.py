"""The audit of a running station from its log: what each unit has lost, and what that costs.

`result.audit_log` takes a log through these, in turn:

1. `log`: the table becomes arrays, with a lift for each row.
2. `screening`: rows with gaps, stuck sensors, starts and stops or implausible readings are set aside. `unlogged`
   finds the units that ran with no readings of their own.
3. `matching`: each unit of the log gets its pump type and its relative speed.
4. Each unit's wear and loss are assessed, in one of two ways:
   - `by_duty`, where the log says which units ran and how fast. `intervals` models the station over the log's steady
     intervals, and `fit` finds the wear with which that model reproduces the meters. `resistance` weighs what it shows
     of the pipes, and `losses` gives each unit's loss with its range. `valves` finds the units that may only be
     throttled.
   - `by_plan`, where it does not. The metered energy is set beside a plan's for the same water.

   Where that shows `faulty_meters`, steps 2 to 4 are taken again without them.
5. `result`: the losses are brought to a `year`, costed, and put in order by `ranking`.
6. `updating`: the wear and the resistance go into a new station, with any `clogging` over the units' `runs`.
7. `held_out`, when asked: each day gets a `prediction` from a fit on the others, and `metering` sets that beside the
   meters. The replay uses these too.

`document` lays the result out, with its `charts`.
"""

from planner.studies.audit.log import AuditSettings
from planner.studies.audit.result import Audit, audit_log

__all__ = ["Audit", "AuditSettings", "audit_log"]
