"""The [scarcity] settings."""

from belmodel.parameters.section import Section


class ScarcitySettings(Section):
    pass
