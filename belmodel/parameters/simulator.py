"""The [simulator] settings."""

from belmodel.parameters.section import Section


class SimulatorSettings(Section):
    pass
