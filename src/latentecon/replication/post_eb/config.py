from latentecon.replication.plan import Section


class Config(Section):
    pass
