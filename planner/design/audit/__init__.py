"""The audit of a running station from its log: what each unit has lost, and what that costs."""

from planner.design.audit.log import AuditSettings
from planner.design.audit.result import Audit, audit_log

__all__ = ["Audit", "AuditSettings", "audit_log"]
