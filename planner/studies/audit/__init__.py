"""The audit of a running station from its log: what each unit has lost, and what that costs."""

from planner.studies.audit.log import AuditSettings
from planner.studies.audit.result import Audit, audit_log

__all__ = ["Audit", "AuditSettings", "audit_log"]
