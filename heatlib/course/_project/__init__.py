"""The closing project: a brief to design a station for, a checklist that marks its file, and a station to audit."""

from heatlib.course._project._audit import Audit, audit
from heatlib.course._project._brief import Brief, brief
from heatlib.course._project._checklist import Checklist

__all__ = ["Audit", "Brief", "Checklist", "audit", "brief"]
