"""The [designs] settings."""

from belmodel.parameters.section import Section


class DesignsSettings(Section):
    pass
