"""Rules for the face bracket, with the extremes of each projection."""

from .kind import RuleKind, checked_nudges, checked_rule, measure_faces, rule_record
from .record import MAX_RULE_D, MAX_RULE_M, Face, Nudged, RuleRecord, extremes_of, face_weight
from .view import RuleView

KIND, VIEW = RuleKind(), RuleView()
